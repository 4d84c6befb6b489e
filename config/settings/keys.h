/* The one table of keys. It drives reading, printing, `set`, reloads and the man page's test. */
#ifndef CONFIG_SETTINGS_KEYS_H
#define CONFIG_SETTINGS_KEYS_H

#include "config/config.h"

#define KEYS_MAX 256
#define KEY_NAME_SIZE 64

enum key_kind {
    KEY_REAL,    /* double */
    KEY_WHOLE,   /* uint32_t */
    KEY_SCALED,  /* uint32_t, in a unit that is `scale` times smaller than the key's. */
    KEY_OWN_ID,  /* uint32_t, with params.has_own_station. */
    KEY_SWITCH,  /* bool */
    KEY_CHOICE,  /* An enum, in the order of `choices`. */
    KEY_ADDRESS, /* struct address */
    KEY_ALLOW,   /* struct allow_list */
    KEY_PEERS,   /* struct address_list */
    KEY_PATH,    /* char[size] */
    KEY_TEXT,    /* char[size] */
};

enum key_flag {
    KEY_RESTART = 1,
    KEY_UNSET_IS_NAN = 2, /* Otherwise an unset value is all zero. */
    KEY_BARE_PORT = 4,    /* A port alone is one on the loopback address. */
    KEY_NEEDS_PORT = 8,   /* Port 0 is refused. */
    KEY_INPUT_FILE = 16,  /* The file must be there. */
};

struct key {
    const char *name; /* "section.key" */
    size_t offset;    /* In struct settings. */
    size_t size;
    const char *fallback; /* The default, as a user would write it. */
    enum key_kind kind;
    double low;
    double high;
    double scale;
    const char *const *choices; /* Ends with NULL. */
    const char *unset;          /* The word for no value, such as "off" or "", if there is one. */
    unsigned flags;
};

static inline bool key_is_list(const struct key *key)
{
    return key->kind == KEY_ALLOW || key->kind == KEY_PEERS;
}

/* NULL past the last. The keys of a section stand together. */
const struct key *key_at(size_t index);
size_t key_index(const struct key *key);

/* In any letter case. NULL if there is none. */
const struct key *key_named(const char *name);

/* The first key of a section, or NULL. */
const struct key *key_of_section(const char *section);

/* The part of the name after the dot. */
const char *key_short_name(const struct key *key);

/* The key that the user most likely meant. `section` may be NULL. */
const struct key *key_nearest(const char *section, const char *typed);

/* The first key of the section that the user most likely meant. */
const struct key *key_nearest_section(const char *typed);

/* Writes the part of the name before the dot, and returns it. */
const char *key_section(const struct key *key, char section[KEY_NAME_SIZE]);

#endif
