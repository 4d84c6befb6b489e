/* One key's value, from text and back. */
#ifndef CONFIG_SETTINGS_VALUE_H
#define CONFIG_SETTINGS_VALUE_H

#include "config/settings/keys.h"

/*
 * Empty text gives the default. A list is its items with spaces or commas between them. A relative
 * path is from `folder`, and refused if that is NULL. The fault names the key, but no file. After a
 * fault the key's value is undefined.
 */
bool value_parse(const struct key *key, const char *text, const char *folder,
                 struct settings *settings, struct fault *fault);

/* Equal values give equal entries. */
void value_describe(const struct key *key, const struct settings *settings,
                    struct config_entry *entry);

void value_copy(const struct key *key, struct settings *to, const struct settings *from);

#endif
