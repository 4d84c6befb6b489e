#include "daemon/scheduler/driver.h"

#include "daemon/common/os/log.h"
#include "proto/note.h"

/* A flood of long datagrams touches all of a batch, so each takes at most a megabyte. */
#define RADIO_BATCH 64
#define RADIO_MAX_DATAGRAM 4096
#define CAM_BATCH 16
#define PERCEPTION_BATCH 2
#define NOTE_BATCH 16

#define UNKNOWN_STOP_US (600 * US_PER_S)

_Static_assert(PORT_PERCEPTION == TICK_PORT, "Ticks come on the perception socket");

static struct engine *engine_of(void *server)
{
    return ((struct server *)server)->engine;
}

static bool receive(void *server, size_t port, const struct datagram *datagram)
{
    return engine_receive(engine_of(server), (enum engine_port)port, &datagram->source,
                          datagram->bytes, datagram->size, datagram->arrival_us);
}

static bool run_tick(void *server)
{
    return engine_run_tick(engine_of(server));
}

static bool run_frame(void *server, uint64_t frame, uint64_t time_us)
{
    engine_run_frame(engine_of(server), frame, time_us);
    turn_await(&((struct server *)server)->turn, time_us + engine_request_us(engine_of(server)));
    return true;
}

static void after_frame(void *context, uint64_t duration_us)
{
    struct server *server = context;
    engine_count_frame_time(server->engine, duration_us);
    uint64_t frames_run = engine_counters(server->engine)->frames_run;
    if (frames_run == server->frames_told)
        return;
    server->frames_told = frames_run;
    keeper_note_frame(server->keeper);
    flight_recorder_note_frame(server->recorder);
}

static void clock_stepped(void *server, int64_t step_us)
{
    engine_clock_stepped(engine_of(server), step_us);
}

static void count_truncated(void *server, size_t port)
{
    engine_count_truncated(engine_of(server), (enum engine_port)port);
}

static void count_overflows(void *server, uint64_t count)
{
    engine_count_drops(engine_of(server), DROP_OVERFLOW, count);
}

static void count_missed(void *server, uint64_t count)
{
    engine_count_missed_frames(engine_of(server), count);
}

static bool send_datagram(void *context, enum engine_port from, const struct address *to,
                          const uint8_t *bytes, size_t size)
{
    struct server *server = context;
    struct frames *frames = &server->service->frames;
    bool is_request = from == PORT_RADIO || from == PORT_CAM;
    if (is_request && !frames->external && engine_request_us(server->engine))
        return turn_hold(&server->turn, from, to, bytes, size);
    return ports_send(&frames->ports, from, to, bytes, size);
}

bool driver_open(struct server *server, const struct settings *settings)
{
    static const struct driver driver = {receive,         run_tick,      run_frame,
                                         after_frame,     clock_stepped, count_truncated,
                                         count_overflows, count_missed,  NULL};
    struct service *service = server->service;
    enum cmass_result result = engine_new(settings, send_datagram, server, &server->engine);
    if (result != CMASS_OK) {
        log_error("can't start the scheduler: %s", cmass_strerror(result));
        return false;
    }
    const struct port_plan plans[PORT_COUNT] = {
        [PORT_RADIO] = {"radio.listen", settings->radio.listen, RADIO_BATCH, RADIO_MAX_DATAGRAM},
        [PORT_CAM] = {"radio.cam_listen", ports_feed(settings->radio.cam_listen, settings),
                      CAM_BATCH, CODEC_MAX_DATAGRAM},
        [PORT_PERCEPTION] = {"perception.listen", settings->perception.listen, PERCEPTION_BATCH,
                             CODEC_MAX_DATAGRAM},
        [PORT_NEIGHBOURS] = {"neighbours.listen", settings->neighbours.listen, NOTE_BATCH,
                             NOTE_MAX_BYTES},
    };
    if (settings->neighbours.listen.family != ADDRESS_NONE &&
        !turn_open(&server->turn, &service->loop, &service->frames.ports))
        return service_lacks_resources();
    return frames_open(&service->frames, &service->loop, settings, plans, &driver, server);
}

/* Numbers go on counting periods through a stop, so that what has gone stale shows its age. */
static uint64_t resume(struct engine *engine, uint64_t now_us, uint32_t period_us)
{
    uint64_t frame;
    uint64_t time_us;
    if (!engine_last_frame(engine, &frame, &time_us))
        return 0;
    if (now_us >= time_us)
        return frame + 1 + (now_us - time_us) / period_us;
    /* A unit without a battery has lost the time, so the stop may have been long. */
    engine_clock_stepped(engine, -(int64_t)(time_us - now_us + UNKNOWN_STOP_US));
    return frame + 1 + UNKNOWN_STOP_US / period_us;
}

bool driver_start(struct server *server)
{
    struct frames *frames = &server->service->frames;
    const struct cmass_params *params = &engine_settings(server->engine)->params;
    struct clock_reading now = clock_read_both();
    uint64_t first = frames->external ? 0 : resume(server->engine, now.wall_us, params->period_us);
    /* No report shows a restored state before a frame has dropped what is stale in it. */
    loop_hold_chores(frames->loop, first > 0);
    return frames_start(frames, now, first, params);
}
