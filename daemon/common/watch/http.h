/*
 * A read-only HTTP listener. Each request is answered as a chore, on a connection of its own. No
 * client keeps others out: one that dawdles gives up its place to the next in the kernel's queue.
 */
#ifndef DAEMON_COMMON_WATCH_HTTP_H
#define DAEMON_COMMON_WATCH_HTTP_H

#include "daemon/common/loop/loop.h"
#include "proto/address.h"
#include "web/live.h"

#define HTTP_MAX_CLIENTS 256
#define HTTP_MAX_UNREAD 32 /* Answers. One more closes the oldest. */
#define HTTP_MAX_HEADER_BYTES 8192
#define HTTP_PATIENCE_S 10 /* For a whole connection, however it trickles. */
/* To send a request or to read its answer, while all places are taken. */
#define HTTP_GRACE_US 250000

/* False if there is no such path. */
typedef bool http_get_fn(void *context, const char *path, struct live_document *document);

struct http;

/* Fills in the port, if it was 0. NULL on failure, with errno. */
struct http *http_open(struct loop *loop, struct address *address, http_get_fn *get, void *context);
void http_close(struct http *http);

#endif
