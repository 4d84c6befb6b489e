#include "config/config.h"

#include "config/settings/reader.h"
#include "config/settings/rules.h"
#include "config/settings/value.h"
#include "config/text/source.h"

#include <assert.h>
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void config_defaults(struct settings *settings)
{
    memset(settings, 0, sizeof *settings);
    cmass_params_init(&settings->params);
    for (size_t i = 0; key_at(i); i++) {
        struct fault fault;
        bool good = value_parse(key_at(i), "", NULL, settings, &fault);
        assert(good);
        (void)good;
    }
}

/* NULL if there is no such folder. */
static const char *folder_of(const char *path, char folder[PATH_MAX])
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return realpath(dirname(copy), folder);
}

/* The first key that names a file which can't be read, or NULL. */
static const struct key *missing_input(const struct settings *settings, struct fault *fault)
{
    for (size_t i = 0; key_at(i); i++) {
        const char *path = (const char *)settings + key_at(i)->offset;
        if (key_at(i)->flags & KEY_INPUT_FILE && *path && access(path, R_OK) != 0) {
            fault_at(fault, NULL, 0, "%s: %s: %s", key_at(i)->name, path, strerror(errno));
            return key_at(i);
        }
    }
    return NULL;
}

/* Closes the source, which is NULL after a fault. */
static bool read_source(struct settings *settings, struct source *source, bool find_inputs,
                        struct fault *fault)
{
    if (!source)
        return false;
    char folder[PATH_MAX];
    size_t size = 0;
    source_demand_unicode(source);
    struct document document = {
        .path = source_path(source),
        .folder = folder_of(source_path(source), folder),
        .text = source_read_all(source, CONFIG_MAX_BYTES, &size, fault),
    };
    source_close(source);

    struct settings read;
    config_defaults(&read);
    bool good = document.text && reader_read_file(&document, &read, fault);
    free(document.text);
    if (!good)
        return false;
    const struct key *blamed = rules_broken(&read, fault);
    if (!blamed && find_inputs)
        blamed = missing_input(&read, fault);
    if (blamed)
        return fault_at(fault, document.path, document.lines[key_index(blamed)], "%s", fault->text);
    *settings = read;
    return true;
}

bool config_load(struct settings *settings, const char *path, struct fault *fault)
{
    return read_source(settings, source_open(path, fault), true, fault);
}

bool config_parse(struct settings *settings, const void *bytes, size_t size, const char *path,
                  struct fault *fault)
{
    return read_source(settings, source_open_bytes(path, bytes, size, fault), false, fault);
}

static const struct key *find_key(const char *name, struct fault *fault)
{
    const struct key *key = key_named(name);
    if (!key)
        fault_at(fault, NULL, 0, "unknown key '%.60s'; did you mean '%s'?", name,
                 key_nearest(NULL, name)->name);
    return key;
}

static bool change(struct settings *settings, const struct key *key, const char *value,
                   const char *folder, struct fault *fault)
{
    /* Most likely an unset variable of the shell, and not a wish for the default. */
    if (value[0] == '\0' && key->fallback[0] != '\0' && !key->unset)
        return fault_at(fault, NULL, 0, "%s needs a value", key->name);
    /* The shell has taken the quotes that YAML wants around an IPv6 address or an odd path. */
    bool literal = key->kind == KEY_ADDRESS || key->kind == KEY_TEXT || key->kind == KEY_PATH;
    if (literal && !strchr("\"'", value[0]) && strcmp(value, "~") != 0 &&
        strcmp(value, "null") != 0)
        return value_parse(key, value, folder, settings, fault);
    if (key_is_list(key) && !strchr("[\"'", value[0]))
        return value_parse(key, value, folder, settings, fault);

    struct document document = {.folder = folder, .text = strdup(value)};
    bool good = document.text ? reader_read_value(&document, key, settings, fault)
                              : fault_at(fault, NULL, 0, "out of memory");
    free(document.text);
    return good;
}

bool config_set(struct settings *settings, const char *key, const char *value, struct fault *fault)
{
    const struct key *found = find_key(key, fault);
    if (!found)
        return false;
    if (found->flags & KEY_RESTART)
        return fault_at(fault, NULL, 0, "%s needs a restart: change it in the file", found->name);
    struct settings changed = *settings;
    if (!change(&changed, found, value, NULL, fault) || !config_check(&changed, fault))
        return false;
    *settings = changed;
    return true;
}

bool config_override(struct settings *settings, const char *key, const char *value,
                     struct fault *fault)
{
    const struct key *found = find_key(key, fault);
    char folder[PATH_MAX];
    struct settings changed = *settings;
    if (!found || !change(&changed, found, value, realpath(".", folder), fault))
        return false;
    *settings = changed;
    return true;
}

static bool differs(const struct key *key, const struct settings *a, const struct settings *b)
{
    struct config_entry first;
    struct config_entry second;
    value_describe(key, a, &first);
    value_describe(key, b, &second);
    return strcmp(first.text, second.text) != 0;
}

bool config_reload(struct settings *running, const struct settings *loaded, config_note_fn *kept,
                   void *context, struct fault *fault)
{
    struct settings mixed = *loaded;
    for (size_t i = 0; key_at(i); i++) {
        if (key_at(i)->flags & KEY_RESTART && differs(key_at(i), running, loaded)) {
            value_copy(key_at(i), &mixed, running);
            kept(context, key_at(i)->name);
        }
    }
    if (!config_check(&mixed, fault))
        return false;
    *running = mixed;
    return true;
}

const struct earth_plane *config_plane(const struct settings *settings, struct earth_plane *plane)
{
    const struct cmass_params *params = &settings->params;
    if (isnan(params->latitude_deg))
        return NULL;
    earth_plane_init(plane, params->latitude_deg, params->longitude_deg,
                     (struct vec){params->unit.east_m, params->unit.north_m});
    return plane;
}

bool config_entry_at(const struct settings *settings, size_t index, struct config_entry *entry)
{
    const struct key *key = key_at(index);
    if (key)
        value_describe(key, settings, entry);
    return key != NULL;
}
