/*
 * Reads, changes and prints the settings. A key's name is "section.key", such as "scheduler.alpha".
 * A call that returns false has filled `fault` and left the settings as they were.
 */
#ifndef CONFIG_CONFIG_H
#define CONFIG_CONFIG_H

#include "config/text/fault.h"
#include "lib/geo/earth.h"
#include "proto/settings.h"

#include <stdio.h>

#define CONFIG_MAX_BYTES 1048576

void config_defaults(struct settings *settings);

/* The defaults, overlaid with the file. Paths become absolute, from the file's folder. */
bool config_load(struct settings *settings, const char *path, struct fault *fault);

/* The same for a file's bytes. `path` names it in faults and anchors its relative paths. */
bool config_parse(struct settings *settings, const void *bytes, size_t size, const char *path,
                  struct fault *fault);

/* Every key, as YAML that reads back the same. */
void config_print(const struct settings *settings, FILE *out);

/* Changes a running daemon's key. `value` is YAML. A key that needs a restart is refused. */
bool config_set(struct settings *settings, const char *key, const char *value, struct fault *fault);

/*
 * Changes any key before the start. A relative path is from the working directory. The keys need
 * not agree until the last is in: then call config_check().
 */
bool config_override(struct settings *settings, const char *key, const char *value,
                     struct fault *fault);

/* Whether the keys agree with each other. The other calls see to it themselves. */
bool config_check(const struct settings *settings, struct fault *fault);

/* Takes a key's name, or a warning's sentence. It holds only during the call. */
typedef void config_note_fn(void *context, const char *text);

/*
 * For a reload: replaces `running` by `loaded`, except in the keys that need a restart. Tells
 * `kept` each of those that differs. Fails if the mixture of old and new makes no sense.
 */
bool config_reload(struct settings *running, const struct settings *loaded, config_note_fn *kept,
                   void *context, struct fault *fault);

/* Tells what is allowed but can't be meant, such as a budget that no grant fits. */
void config_warnings(const struct settings *settings, config_note_fn *warn, void *context);

/* Fills `plane` from the site's place and returns it, or NULL if it has no WGS84 origin. */
const struct earth_plane *config_plane(const struct settings *settings, struct earth_plane *plane);

enum config_type {
    CONFIG_EMPTY,  /* JSON's null. */
    CONFIG_NUMBER, /* `text` is a JSON number, and `number` its value. */
    CONFIG_TEXT,   /* Words such as `off` and `auto` too. */
    CONFIG_LIST,   /* `text` holds the items, which have no spaces, with one space between. */
};

struct config_entry {
    char section[64];
    const char *key;
    enum config_type type;
    double number;
    char text[SETTINGS_MAX_PEERS * ADDRESS_TEXT_SIZE];
};

/* The keys in the order of the printout, section by section. False past the last. */
bool config_entry_at(const struct settings *settings, size_t index, struct config_entry *entry);

#endif
