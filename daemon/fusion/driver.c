#include "daemon/fusion/driver.h"

#include "daemon/common/os/log.h"
#include "daemon/fusion/keys.h"
#include "proto/codec.h"

/* A flood of long datagrams touches all of a batch, so each takes at most a megabyte. */
#define RADIO_BATCH 16
#define OTHER_BATCH 2

_Static_assert(FUSION_SCHEDULER == TICK_PORT, "Schedules start frames");

static struct fusion *fusion_of(void *server)
{
    return ((struct fusion_server *)server)->fusion;
}

static void hand_over(struct fusion *fusion, size_t port, const struct datagram *datagram)
{
    fusion_receive(fusion, (enum fusion_port)port, &datagram->source, datagram->bytes,
                   datagram->size, datagram->arrival_us);
}

/* Under the external clock, the last part of the last upload runs a frame. */
static void hand_over_upload(struct fusion_server *server, const struct datagram *datagram)
{
    uint64_t before = fusion_counters(server->fusion)->frames_run;
    uint64_t start_us = clock_steady_us();
    /* That clock does not tell when a part came. */
    fusion_receive(server->fusion, FUSION_UPLOADS, &datagram->source, datagram->bytes,
                   datagram->size, server->service->frames.external ? 0 : datagram->arrival_us);
    if (fusion_counters(server->fusion)->frames_run > before)
        fusion_count_frame_time(server->fusion, clock_steady_us() - start_us);
}

static bool receive(void *context, size_t port, const struct datagram *datagram)
{
    struct fusion_server *server = context;
    if (port == TICK_PORT)
        server->tick = datagram;
    else if (port == FUSION_UPLOADS)
        hand_over_upload(server, datagram);
    else
        hand_over(server->fusion, port, datagram);
    return port == TICK_PORT;
}

static bool run_tick(void *context)
{
    struct fusion_server *server = context;
    uint64_t before = fusion_counters(server->fusion)->frames_run;
    hand_over(server->fusion, TICK_PORT, server->tick);
    return fusion_counters(server->fusion)->frames_run > before;
}

static bool run_frame(void *server, uint64_t frame, uint64_t time_us)
{
    (void)frame;
    uint64_t before = fusion_counters(fusion_of(server))->frames_run;
    fusion_run_frame(fusion_of(server), time_us);
    return fusion_counters(fusion_of(server))->frames_run > before;
}

static void after_frame(void *server, uint64_t duration_us)
{
    fusion_count_frame_time(fusion_of(server), duration_us);
}

static void clock_stepped(void *server, int64_t step_us)
{
    fusion_clock_stepped(fusion_of(server), step_us);
}

static void count_truncated(void *server, size_t port)
{
    (void)port;
    fusion_count_drops(fusion_of(server), DROP_TRUNCATED, 1);
}

static void count_overflows(void *server, uint64_t count)
{
    fusion_count_drops(fusion_of(server), DROP_OVERFLOW, count);
}

static void count_missed(void *server, uint64_t count)
{
    fusion_count_missed_frames(fusion_of(server), count);
}

static uint32_t delay_us(void *server)
{
    return fusion_delay_us(fusion_settings(fusion_of(server)));
}

static bool send_message(void *context, enum fusion_port from, const struct address *to,
                         const uint8_t *bytes, size_t size)
{
    struct fusion_server *server = context;
    return from == FUSION_BROKER
               ? broker_publish(server->broker, bytes, size)
               : ports_send(&server->service->frames.ports, from, to, bytes, size);
}

bool fusion_driver_open(struct fusion_server *server, const struct settings *settings)
{
    static const struct driver driver = {receive,         run_tick,      run_frame,
                                         after_frame,     clock_stepped, count_truncated,
                                         count_overflows, count_missed,  delay_us};
    enum cmass_result result = fusion_new(settings, send_message, server, &server->fusion);
    if (result != CMASS_OK) {
        log_error("can't start the fusion: %s", cmass_strerror(result));
        return false;
    }
    const struct port_plan plans[PORT_COUNT] = {
        [FUSION_RADIO] = {"fusion.listen", ports_feed(settings->fusion.listen, settings),
                          RADIO_BATCH, CODEC_MAX_DATAGRAM},
        [FUSION_SENSOR] = {"fusion.sensor_listen", settings->fusion.sensor_listen, OTHER_BATCH,
                           CODEC_MAX_DATAGRAM},
        [FUSION_SCHEDULER] = {"perception.announce", settings->perception.announce, OTHER_BATCH,
                              CODEC_MAX_DATAGRAM},
        [FUSION_UPLOADS] = {"perception.upload_to", fusion_upload_address(settings), RADIO_BATCH,
                            CODEC_MAX_DATAGRAM},
    };
    struct service *service = server->service;
    return frames_open(&service->frames, &service->loop, settings, plans, &driver, server);
}
