/* A running daemon: the parts that each has, from their start to their end. */
#ifndef DAEMON_COMMON_SERVICE_SERVICE_H
#define DAEMON_COMMON_SERVICE_SERVICE_H

#include "daemon/common/service/program.h"
#include "daemon/common/watch/supervisor.h"

struct service {
    const struct program *program;
    void *context; /* The program's. */
    const char *config_path;
    struct site site; /* The same as the engine's. */

    struct loop loop;
    struct frames frames;
    struct changes *changes;
    struct http *http; /* These two are NULL where they are off. */
    struct control *control;
    struct supervisor supervisor;
    struct event *signals[3];
    struct event *second;
    struct chore upkeep;
};

/* With its first four members filled in. Runs until SIGTERM or SIGINT. Returns the exit status. */
int service_run(struct service *service, const struct settings *settings);

/* Logs errno as the reason why the daemon can't start, and returns false. */
bool service_lacks_resources(void);

/* A request_fn and an http_get_fn, with the service as their context. */
void service_handle(void *context, struct caller caller, const struct request *request);
bool service_get(void *context, const char *path, struct live_document *document);

#endif
