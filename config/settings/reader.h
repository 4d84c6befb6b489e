/* Reads YAML through libyaml's events, and refuses by line what a configuration has no use for. */
#ifndef CONFIG_SETTINGS_READER_H
#define CONFIG_SETTINGS_READER_H

#include "config/settings/keys.h"

struct document {
    const char *path;   /* NULL for a value that comes from no file. */
    const char *folder; /* Of relative paths; NULL refuses them. */
    char *text;         /* UTF-8 with LF line ends. The reader may change its white space. */
    unsigned long lines[KEYS_MAX]; /* Out: where each key stood, or 0. */
};

/* After a fault, the settings are undefined. */
bool reader_read_file(struct document *document, struct settings *settings, struct fault *fault);

/* The text is the value of one key. */
bool reader_read_value(struct document *document, const struct key *key, struct settings *settings,
                       struct fault *fault);

#endif
