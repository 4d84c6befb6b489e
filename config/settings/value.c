#include "config/settings/value.h"

#include "config/text/nearest.h"
#include "config/text/number.h"

#include <string.h>
#include <strings.h>
#include <unictype.h>
#include <unistr.h>

#define LIST_SEPARATORS " ,"

/* One value on its way in. */
struct input {
    const struct key *key;
    const char *text;
    void *value;
    struct fault *fault;
};

static bool refuse(const struct input *input, const char *cause)
{
    return fault_at(input->fault, NULL, 0, "%s: '%.80s' %s", input->key->name, input->text, cause);
}

/* A program that reads `on` and `off` as YAML 1.1 writes them back as `true` and `false`. */
static bool says_off(const char *text)
{
    return !strcasecmp(text, "off") || !strcasecmp(text, "false") || !strcasecmp(text, "no");
}

static bool says_on(const char *text)
{
    return !strcasecmp(text, "on") || !strcasecmp(text, "true") || !strcasecmp(text, "yes");
}

static bool says_unset(const struct key *key, const char *text)
{
    if (!key->unset)
        return false;
    bool may_be_off = key->unset[0] == '\0' || strcmp(key->unset, "off") == 0;
    return strcasecmp(text, key->unset) == 0 || (may_be_off && says_off(text));
}

static bool refuse_number(const struct input *input, const char *cause)
{
    const struct key *key = input->key;
    char low[NUMBER_TEXT_SIZE];
    char high[NUMBER_TEXT_SIZE];
    bool has_word = key->unset && key->unset[0];
    return fault_at(input->fault, NULL, 0, "%s: '%.80s' %s; give a number from %s to %s%s%s",
                    key->name, input->text, cause, number_format(key->low, low),
                    number_format(key->high, high), has_word ? ", or " : "",
                    has_word ? key->unset : "");
}

static bool parse_number(const struct input *input)
{
    const struct key *key = input->key;
    double number = 0;
    if (!number_parse(input->text, &number)) {
        if (number_parse_span(input->text, strlen(input->text), ',', &number))
            return refuse(input, "has a comma; write a decimal point, and no thousands separator");
        return refuse_number(input, "is not a number");
    }
    if (number < key->low || number > key->high)
        return refuse_number(input, "is out of range");
    if (key->kind == KEY_REAL)
        *(double *)input->value = number;
    else if (key->kind == KEY_SCALED)
        *(uint32_t *)input->value = (uint32_t)llround(number * key->scale);
    else if (number == floor(number))
        *(uint32_t *)input->value = (uint32_t)number;
    else
        return refuse(input, "is not a whole number");
    return true;
}

static bool parse_switch(const struct input *input)
{
    *(bool *)input->value = says_on(input->text);
    return says_on(input->text) || says_off(input->text) || refuse(input, "is neither on nor off");
}

static bool parse_choice(const struct input *input)
{
    const char *const *choices = input->key->choices;
    struct nearest nearest = {.typed = input->text};
    char all[256] = "";
    for (unsigned i = 0; choices[i]; i++) {
        if (strcasecmp(choices[i], input->text) == 0) {
            memcpy(input->value, &i, sizeof i);
            return true;
        }
        nearest_offer(&nearest, choices[i]);
        snprintf(all + strlen(all), sizeof all - strlen(all), "%s%s", i > 0 ? ", " : "",
                 choices[i]);
    }
    return fault_at(input->fault, NULL, 0, "%s: '%.80s' is not one of %s; did you mean '%s'?",
                    input->key->name, input->text, all, nearest.best);
}

static bool parse_address(const struct input *input)
{
    const char *text = input->text;
    char on_loopback[ADDRESS_TEXT_SIZE];
    if (input->key->flags & KEY_BARE_PORT && text[strspn(text, "0123456789")] == '\0') {
        snprintf(on_loopback, sizeof on_loopback, "127.0.0.1:%.40s", text);
        text = on_loopback;
    }
    struct address *address = input->value;
    const char *cause = address_parse(text, address);
    if (!cause && address->port == 0 && input->key->flags & KEY_NEEDS_PORT)
        cause = "nothing can be sent to port 0";
    if (cause && text[0] != '[' && strchr(text, ':') != strrchr(text, ':'))
        cause = "an IPv6 address needs brackets and quotes, as in \"[::]:4740\"";
    return !cause || fault_at(input->fault, NULL, 0, "%s: '%.80s' is no ADDRESS:PORT: %s",
                              input->key->name, input->text, cause);
}

static bool parse_allow(const struct input *input)
{
    const char *at = input->text + strspn(input->text, LIST_SEPARATORS);
    if (*at == '\0')
        return refuse(input, "names no source");
    for (; *at; at += strspn(at, LIST_SEPARATORS)) {
        char item[2 * ADDRESS_TEXT_SIZE];
        size_t length = strcspn(at, LIST_SEPARATORS);
        snprintf(item, sizeof item, "%.*s", (int)length, at);
        const char *cause = allow_add(input->value, item);
        if (cause)
            return fault_at(input->fault, NULL, 0, "%s: '%.80s': %s", input->key->name, item,
                            cause);
        at += length;
    }
    return true;
}

static bool parse_peers(const struct input *input)
{
    struct address_list *list = input->value;
    const char *at = input->text + strspn(input->text, LIST_SEPARATORS);
    for (; *at; at += strspn(at, LIST_SEPARATORS)) {
        char item[2 * ADDRESS_TEXT_SIZE];
        size_t length = strcspn(at, LIST_SEPARATORS);
        snprintf(item, sizeof item, "%.*s", (int)length, at);
        at += length;
        if (list->count == SETTINGS_MAX_PEERS)
            return fault_at(input->fault, NULL, 0, "%s has more than %d; list only the near ones",
                            input->key->name, SETTINGS_MAX_PEERS);
        struct address *peer = &list->addresses[list->count++];
        if (!parse_address(&(struct input){input->key, item, peer, input->fault}))
            return false;
        const char *cause =
            address_is_any(peer) || address_is_multicast(peer) ? "is no one unit's address" : NULL;
        for (const struct address *other = list->addresses; other < peer; other++)
            if (other->port == peer->port && memcmp(other->ip, peer->ip, sizeof peer->ip) == 0)
                cause = "is there twice";
        if (cause)
            return fault_at(input->fault, NULL, 0, "%s: '%.80s' %s", input->key->name, item, cause);
    }
    return true;
}

static bool too_long(const struct input *input)
{
    return fault_at(input->fault, NULL, 0, "%s: '%.80s' is too long%s: the limit is %zu bytes",
                    input->key->name, input->text,
                    input->key->kind == KEY_PATH ? " as a full path" : "", input->key->size - 1);
}

static bool parse_text(const struct input *input)
{
    if (strlen(input->text) >= input->key->size)
        return too_long(input);
    snprintf(input->value, input->key->size, "%s", input->text);
    return true;
}

/* `folder` has no symbolic links, so ".." steps back in it. After any other part it may not. */
static bool parse_path(const struct input *input, const char *folder)
{
    const char *at = input->text;
    bool relative = *at != '/';
    if (says_off(at))
        return refuse(input, "is no path, and this key can't be off");
    if (strncmp(at, "~/", 2) == 0 || (relative && !folder))
        return refuse(input, "must be a full path, from /");

    char *path = input->value;
    size_t size = input->key->size;
    const char *base = relative && strcmp(folder, "/") != 0 ? folder : "";
    size_t base_length = strlen(base);
    for (; strncmp(at, "../", 3) == 0 || strncmp(at, "./", 2) == 0; at += strcspn(at, "/") + 1)
        if (at[1] == '.')
            while (base_length > 0 && base[--base_length] != '/')
                continue;
    size_t used = (size_t)snprintf(path, size, "%.*s", (int)base_length, base);
    while (used < size && *(at += strspn(at, "/"))) {
        size_t length = strcspn(at, "/");
        if (length > 1 || *at != '.')
            used += (size_t)snprintf(path + used, size - used, "/%.*s", (int)length, at);
        at += length;
    }
    return used >= size ? too_long(input) : used > 0 || refuse(input, "names no file");
}

static bool check_characters(const struct input *input)
{
    ucs4_t code = 0;
    for (const uint8_t *at = (const uint8_t *)input->text; *at;) {
        bool first = at == (const uint8_t *)input->text;
        at = u8_next(&code, at);
        if (!at || uc_is_property_iso_control(code))
            return refuse(input, "holds a tab, a line break or another control character");
        if (first && code >= 0x2018 && code <= 0x201f)
            return refuse(input, "is in typographic quotes; use straight ones");
    }
    return true;
}

bool value_parse(const struct key *key, const char *text, const char *folder,
                 struct settings *settings, struct fault *fault)
{
    struct input input = {key, *text ? text : key->fallback, (char *)settings + key->offset, fault};
    bool unset = says_unset(key, input.text);
    memset(input.value, 0, key->size);
    if (key->kind == KEY_OWN_ID)
        settings->params.has_own_station = !unset;
    if (unset && key->flags & KEY_UNSET_IS_NAN)
        *(double *)input.value = NAN;
    if (unset || !check_characters(&input))
        return unset;
    switch (key->kind) {
    case KEY_SWITCH:
        return parse_switch(&input);
    case KEY_CHOICE:
        return parse_choice(&input);
    case KEY_ADDRESS:
        return parse_address(&input);
    case KEY_ALLOW:
        return parse_allow(&input);
    case KEY_PEERS:
        return parse_peers(&input);
    case KEY_PATH:
        return parse_path(&input, folder);
    case KEY_TEXT:
        return parse_text(&input);
    default:
        return parse_number(&input);
    }
}

static double number_of(const struct key *key, const void *value)
{
    if (key->kind == KEY_REAL)
        return *(const double *)value;
    return *(const uint32_t *)value / (key->kind == KEY_SCALED ? key->scale : 1);
}

static bool is_unset(const struct key *key, const struct settings *settings, const void *value)
{
    switch (key->kind) {
    case KEY_OWN_ID:
        return !settings->params.has_own_station;
    case KEY_ADDRESS:
        return ((const struct address *)value)->family == ADDRESS_NONE;
    case KEY_PATH:
    case KEY_TEXT:
        return *(const char *)value == '\0';
    default:
        return key->flags & KEY_UNSET_IS_NAN ? isnan(number_of(key, value))
                                             : number_of(key, value) == 0;
    }
}

static void append(struct config_entry *entry, const char *word)
{
    size_t used = strlen(entry->text);
    snprintf(entry->text + used, sizeof entry->text - used, "%s%s", used > 0 ? " " : "", word);
}

void value_describe(const struct key *key, const struct settings *settings,
                    struct config_entry *entry)
{
    const void *value = (const char *)settings + key->offset;
    char text[ADDRESS_TEXT_SIZE];
    *entry = (struct config_entry){.key = key_short_name(key), .type = CONFIG_TEXT};
    key_section(key, entry->section);
    if (key->unset && is_unset(key, settings, value)) {
        entry->type = key->unset[0] ? CONFIG_TEXT : CONFIG_EMPTY;
        append(entry, key->unset);
        return;
    }
    switch (key->kind) {
    case KEY_SWITCH:
        append(entry, *(const bool *)value ? "on" : "off");
        break;
    case KEY_CHOICE:
        append(entry, key->choices[*(const unsigned *)value]);
        break;
    case KEY_ADDRESS:
        append(entry, address_print(value, text));
        break;
    case KEY_ALLOW:
        entry->type = CONFIG_LIST;
        for (size_t i = 0; allow_entry(value, i, text); i++)
            append(entry, allow_entry(value, i, text));
        break;
    case KEY_PEERS:
        entry->type = CONFIG_LIST;
        for (size_t i = 0; i < ((const struct address_list *)value)->count; i++)
            append(entry, address_print(&((const struct address_list *)value)->addresses[i], text));
        break;
    case KEY_PATH:
    case KEY_TEXT:
        append(entry, value);
        break;
    default:
        entry->type = CONFIG_NUMBER;
        entry->number = number_of(key, value);
        number_format(entry->number, entry->text);
    }
}

void value_copy(const struct key *key, struct settings *to, const struct settings *from)
{
    memcpy((char *)to + key->offset, (const char *)from + key->offset, key->size);
    if (key->kind == KEY_OWN_ID)
        to->params.has_own_station = from->params.has_own_station;
}
