/* A read-only HTTP listener. Each request is answered as a chore, on a connection of its own. */
#ifndef DAEMON_COMMON_WATCH_HTTP_H
#define DAEMON_COMMON_WATCH_HTTP_H

#include "daemon/scheduler/loop/loop.h"
#include "proto/address.h"
#include "web/live.h"

#define HTTP_MAX_EXCHANGES 32
#define HTTP_MAX_HEADER_BYTES 8192
#define HTTP_PATIENCE_S 10

/* False if there is no such path. */
typedef bool http_get_fn(void *context, const char *path, struct live_document *document);

struct http;

/* NULL, with the cause logged, on failure. */
struct http *http_open(struct loop *loop, const struct address *address, http_get_fn *get,
                       void *context);
void http_close(struct http *http);

#endif
