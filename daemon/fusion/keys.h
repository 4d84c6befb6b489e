/* What cmass-fusion makes of the file that it shares with cmassd. */
#ifndef DAEMON_FUSION_KEYS_H
#define DAEMON_FUSION_KEYS_H

#include "config/config.h"

/* Members of its struct program. */
bool fusion_reads_key(const char *key);
bool fusion_vet(const struct settings *settings, config_note_fn *warn, void *notes,
                struct fault *fault);

/* Where uploads are taken. All zero if nowhere. */
struct address fusion_upload_address(const struct settings *settings);

#endif
