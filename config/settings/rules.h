/* What the keys must have in common. */
#ifndef CONFIG_SETTINGS_RULES_H
#define CONFIG_SETTINGS_RULES_H

#include "config/settings/keys.h"

/* The key to blame for the first broken rule, with the cause in `fault`. NULL if all hold. */
const struct key *rules_broken(const struct settings *settings, struct fault *fault);

#endif
