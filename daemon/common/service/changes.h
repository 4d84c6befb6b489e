/*
 * Reloads and `set`s, one after another. Files are read on a thread of their own, since a town's
 * buildings take longer than a frame. A change that fails leaves the old settings running.
 */
#ifndef DAEMON_COMMON_SERVICE_CHANGES_H
#define DAEMON_COMMON_SERVICE_CHANGES_H

#include "daemon/common/service/service.h"

#define CHANGES_MAX_WAITING 64

struct changes;

/* NULL on failure. */
struct changes *changes_new(struct service *service);

/* False, with nothing freed, if a file is being read and that does not end within a second. */
bool changes_free(struct changes *changes);

void changes_reload(struct changes *changes, struct caller caller);
void changes_set(struct changes *changes, struct caller caller, const char *key, const char *value);

#endif
