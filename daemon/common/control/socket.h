/*
 * The control socket's connections. Nothing here blocks, and a request is handled as a chore. A
 * client that dawdles is dropped after CONTROL_PATIENCE_S, or sooner when its place is needed.
 */
#ifndef DAEMON_COMMON_CONTROL_SOCKET_H
#define DAEMON_COMMON_CONTROL_SOCKET_H

#include "daemon/common/control/protocol.h"
#include "daemon/common/loop/loop.h"
#include "proto/report/writer.h"

#include <sys/stat.h>

#define CONTROL_MAX_CLIENTS 128
#define CONTROL_MAX_UNREAD_BYTES (8 << 20) /* In all replies but the newest. */
#define CONTROL_PATIENCE_S 10

struct control;

/* Who waits for a reply. It may be copied, and outlive its connection. All zero is nobody. */
struct caller {
    struct control *control;
    uint64_t ticket;
    bool json;
};

/* Gets only sound requests that the caller may make. It replies once, now or later. */
typedef void request_fn(void *context, struct caller caller, const struct request *request);

/* NULL on failure, with errno as from unix_socket_listen(). */
struct control *control_open(struct loop *loop, const char *path, mode_t mode, request_fn *handle,
                             void *context);

/* Removes the socket's file too. */
void control_close(struct control *control);

/* Takes over `body`, which is from malloc(). NULL stands for a lack of memory. */
void caller_reply(struct caller caller, enum outcome outcome, char *body);
void caller_refuse(struct caller caller, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A writer of the form that the caller asked for. */
struct writer *caller_writer(struct caller caller);

#endif
