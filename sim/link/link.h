/* The way to a scheduler: datagrams in both directions, in this process or over UDP. */
#ifndef SIM_LINK_LINK_H
#define SIM_LINK_LINK_H

#include "config/buildings.h"
#include "config/zones.h"
#include "engine/engine.h"
#include "proto/codec.h"

/* `port` is the scheduler's socket that sent it. The bytes hold only during the call. */
typedef void link_receive_fn(void *context, enum engine_port port, const uint8_t *bytes,
                             size_t size);

struct link {
    /* Answers may arrive during this call. A failure to send shows in the next wait. */
    void (*send)(struct link *link, enum engine_port port, const uint8_t *bytes, size_t size);
    /* Returns once something has arrived, or the time is up. False after a fault. */
    bool (*wait)(struct link *link, int timeout_ms, struct fault *fault);
    void (*close)(struct link *link);
    struct engine *engine; /* These two are NULL unless it is in this process. */
    struct cmass *scheduler;
    bool has_past; /* The scheduler may have run frames for someone else. */

    /* The link's user sets these before it sends. */
    link_receive_fn *receive;
    void *context;
    /* For what a scheduler in this process sends to its neighbours. */
    void (*on_note)(void *context, const struct address *to, const uint8_t *bytes, size_t size);
    void *note_context;
};

/* For a Beacon, a Budget or a Tick. */
static inline void link_send_message(struct link *link, struct codec *codec, enum engine_port port,
                                     const struct message *message)
{
    uint8_t bytes[CODEC_MAX_PULL];
    link->send(link, port, bytes, codec_encode(codec, message, bytes, sizeof bytes));
}

/* Each returns NULL after a fault. */

/* To the daemon's engine, in this process. */
struct link *link_in_process(const struct settings *settings, const struct buildings *buildings,
                             const struct zone_map *zones, struct fault *fault);

/*
 * To a cmassd that already runs with these settings. As its perception process, under the system
 * clock, the link takes the address perception.announce.
 */
struct link *link_to_running_daemon(const struct settings *settings, bool as_perception,
                                    struct fault *fault);

/*
 * To a cmassd of its own, on free loopback ports, which ends with the link or the calling thread.
 * `program` may be NULL: cmassd is then looked for near this program, and in PATH.
 */
struct link *link_to_own_daemon(const struct settings *settings, const char *program,
                                struct fault *fault);

#endif
