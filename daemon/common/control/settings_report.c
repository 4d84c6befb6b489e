#include "daemon/common/control/settings_report.h"

#include "config/config.h"

#include <stdlib.h>
#include <string.h>

/* As many as it takes to give back the same number. */
static int decimals_of(double number)
{
    int decimals = 0;
    char text[64];
    do
        snprintf(text, sizeof(text), "%.*f", decimals, number);
    while (strtod(text, NULL) != number && ++decimals < 17);
    return decimals;
}

static void write_entry(struct writer *writer, const char *name, struct config_entry *entry)
{
    char *rest;
    switch (entry->type) {
    case CONFIG_EMPTY:
        write_null(writer, name);
        break;
    case CONFIG_NUMBER:
        write_real(writer, name, entry->number, decimals_of(entry->number));
        break;
    case CONFIG_TEXT:
        write_string(writer, name, entry->text);
        break;
    case CONFIG_LIST:
        write_list(writer, name);
        for (char *item = strtok_r(entry->text, " ", &rest); item;
             item = strtok_r(NULL, " ", &rest))
            write_string(writer, NULL, item);
        write_end(writer);
        break;
    }
}

void report_settings(const struct settings *settings, struct writer *writer)
{
    struct config_entry entry;
    char section[sizeof(entry.section)] = "";
    for (size_t i = 0; config_entry_at(settings, i, &entry); i++) {
        if (strcmp(section, entry.section) != 0) {
            if (i > 0)
                write_end(writer);
            write_object(writer, entry.section);
            snprintf(section, sizeof(section), "%s", entry.section);
        }
        write_entry(writer, entry.key, &entry);
    }
    write_end(writer);
}

void report_setting(const struct settings *settings, const char *name, struct writer *writer)
{
    struct config_entry entry;
    for (size_t i = 0; config_entry_at(settings, i, &entry); i++) {
        char entry_name[128];
        snprintf(entry_name, sizeof(entry_name), "%s.%s", entry.section, entry.key);
        if (strcasecmp(entry_name, name) == 0)
            write_entry(writer, entry_name, &entry);
    }
}
