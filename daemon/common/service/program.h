/* What sets one daemon apart from another. Each function gets the program's context first. */
#ifndef DAEMON_COMMON_SERVICE_PROGRAM_H
#define DAEMON_COMMON_SERVICE_PROGRAM_H

#include "daemon/common/control/socket.h"
#include "daemon/common/service/site.h"
#include "daemon/common/watch/http.h"
#include "proto/report/status.h"

struct service;

/* The warnings that any daemon may have. */
enum trouble {
    TROUBLE_SOCKET_DOWN,
    TROUBLE_RELOAD_FAILED,
};

/* Where a program is watched from, and the keys that say so. */
struct outlets {
    const char *socket;
    const char *socket_key;
    const char *default_socket;
    const struct address *http;
    const char *http_key;
};

struct program {
    const char *name;
    const char *activity;   /* For `systemctl status`. */
    const char *http_offer; /* For the log, before the listener's address. */

    /* These three run before the start too, and on the thread that reloads. */
    bool (*reads_key)(const char *key);
    /* Refuses the settings, or tells what can't be meant in them. */
    bool (*vet)(const struct settings *settings, config_note_fn *warn, void *notes,
                struct fault *fault);
    struct outlets (*outlets)(const struct settings *settings);

    /*
     * `open` makes the engine and opens the service's frames, and `begin` starts them once the
     * start is certain. They log the cause of a failure. `finish` and `close` follow in any case.
     */
    bool (*open)(void *context, struct service *service, const struct settings *settings);
    bool (*begin)(void *context);
    void (*announce)(void *context);
    void (*keep_up)(void *context); /* About once a second. */
    /* False if a thread is stuck on a disk, and still uses what `close` would free. */
    bool (*finish)(void *context, bool has_run);
    void (*close)(void *context);

    const struct settings *(*settings)(void *context);
    /* `site` is NULL if it is unchanged. After a failure, it is called with the old ones. */
    enum cmass_result (*configure)(void *context, const struct settings *settings,
                                   const struct site *site);

    void (*check_health)(void *context, struct health *health);
    void (*raise)(void *context, enum trouble trouble, const char *message); /* NULL clears it. */
    void (*write_status)(void *context, struct writer *writer);

    /* The commands but status, metrics, config, set and reload. */
    request_fn *handle;
    http_get_fn *get; /* The paths but /metrics and /status.json. It may be NULL. */
};

/* All of a daemon's main(): reads its configuration, and then checks it or runs. */
int program_main(const struct program *program, void *context, const char *default_config, int argc,
                 char **argv);

#endif
