/*
 * Reloads and `set`s, one after another. Files are read on a thread of their own, since a town's
 * buildings take longer than a frame. A change that fails leaves the old settings running.
 */
#ifndef DAEMON_SCHEDULER_CONTROL_CHANGES_H
#define DAEMON_SCHEDULER_CONTROL_CHANGES_H

#include "daemon/common/control/socket.h"
#include "daemon/scheduler/site.h"

#define CHANGES_MAX_WAITING 64

struct changes;

/*
 * Keeps `site` the same as the engine's, and calls `applied` whenever the engine has new
 * settings. NULL on failure.
 */
struct changes *changes_new(struct loop *loop, struct engine *engine, struct site *site,
                            const char *config_path, void (*applied)(void *context), void *context);

/* False, with nothing freed, if a file is being read and that does not end within a second. */
bool changes_free(struct changes *changes);

void changes_reload(struct changes *changes, struct caller caller);
void changes_set(struct changes *changes, struct caller caller, const char *key, const char *value);

#endif
