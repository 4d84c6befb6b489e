/* Fixes from gpsd. The connection is made again whenever it is lost. */
#ifndef DAEMON_OBU_RECEIVER_H
#define DAEMON_OBU_RECEIVER_H

#include "daemon/common/loop/loop.h"
#include "perception/agent/agent.h"

typedef void receiver_fix_fn(void *context, const struct agent_fix *fix);

struct receiver;

/* NULL for want of resources. */
struct receiver *receiver_new(struct loop *loop, const struct address *gpsd, receiver_fix_fn *take,
                              void *context);

/* False while a thread is still trying to connect. It takes NULL, as do the two below. */
bool receiver_free(struct receiver *receiver);

/* Call it about once a second. */
void receiver_keep_up(struct receiver *receiver);

/* Why there is no connection, or NULL. */
const char *receiver_trouble(const struct receiver *receiver);

#endif
