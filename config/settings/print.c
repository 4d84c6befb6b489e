#include "config/config.h"

#include <string.h>
#include <unictype.h>
#include <unistr.h>

#define PLAIN_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./"

/* YAML would take these for a line break or refuse them, and the reader blanks the first. */
static bool needs_escape(uint32_t code)
{
    return uc_is_property_iso_control(code) || code == 0xa0 || code == 0x2028 || code == 0x2029 ||
           code == 0xfeff || code == 0xfffe || code == 0xffff;
}

static void print_quoted(const char *text, size_t size, FILE *out)
{
    fputc('"', out);
    for (size_t at = 0, length = 0; at < size; at += length) {
        ucs4_t code = 0;
        length = (size_t)u8_mbtouc(&code, (const uint8_t *)text + at, size - at);
        if (needs_escape(code))
            fprintf(out, "\\u%04x", (unsigned)code);
        else if (text[at] == '"' || text[at] == '\\')
            fprintf(out, "\\%c", text[at]);
        else
            fwrite(text + at, 1, length, out);
    }
    fputc('"', out);
}

/* Plain for a word, a path, or an IPv4 address, which any YAML reader takes as they stand. */
static bool may_be_plain(const char *text, size_t size)
{
    bool ipv4 = strspn(text, "0123456789.:/") >= size && memchr(text, ':', size) &&
                strspn(text, "0123456789.") >= strlen("0.0.0.0") && text[size - 1] != ':' &&
                strchr(text, '.') && strchr(text, '.') < strchr(text, ':');
    bool word = strspn(text, PLAIN_LETTERS) >= size && !strchr("0123456789-.", text[0]);
    return ipv4 || (word && strncasecmp(text, "null", size) != 0);
}

static void print_text(const char *text, size_t size, FILE *out)
{
    if (may_be_plain(text, size))
        fwrite(text, 1, size, out);
    else
        print_quoted(text, size, out);
}

static void print_list(const char *items, FILE *out)
{
    fputc('[', out);
    while (*items) {
        size_t size = strcspn(items, " ");
        print_text(items, size, out);
        items += size + strspn(items + size, " ");
        fputs(*items ? ", " : "", out);
    }
    fputc(']', out);
}

void config_print(const struct settings *settings, FILE *out)
{
    struct config_entry entry;
    char section[sizeof entry.section] = "";
    for (size_t i = 0; config_entry_at(settings, i, &entry); i++) {
        if (strcmp(section, entry.section) != 0)
            fprintf(out, "%s:\n", entry.section);
        memcpy(section, entry.section, sizeof section);
        fprintf(out, "  %s:%s", entry.key, entry.type == CONFIG_EMPTY ? "" : " ");
        if (entry.type == CONFIG_NUMBER)
            fputs(entry.text, out);
        else if (entry.type == CONFIG_TEXT)
            print_text(entry.text, strlen(entry.text), out);
        else if (entry.type == CONFIG_LIST)
            print_list(entry.text, out);
        fputc('\n', out);
    }
}
