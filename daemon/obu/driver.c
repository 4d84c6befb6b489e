/* The agent on the common sockets and clock. Its frames only show the watchdog that it lives. */
#include "daemon/obu/obu.h"

#include <sys/random.h>

#define RADIO_PORT 0
#define RADIO_BATCH 4

/* About the longest that taking a sweep lasts, and the longest that one waits. */
#define SWEEP_COST_US 8000
#define LONGEST_HOLD_US 20000
#define MOST_SKEW_US 500000

static void send_datagram(void *context, const struct agent_datagram *datagram)
{
    struct obu *obu = context;
    const struct obu_settings *keys = &obu->settings.obu;
    const struct address *to = datagram->channel == AGENT_BEACON ? &keys->beacon_to
                               : datagram->channel == AGENT_LIST ? &keys->list_to
                                                                 : datagram->to;
    if (to->family != ADDRESS_NONE)
        obu->sends_failed += !ports_send(&obu->service->frames.ports, RADIO_PORT, to,
                                         datagram->bytes, datagram->size);
}

static bool has_time_for_a_sweep(const struct obu *obu)
{
    return obu->due_us > clock_wall_us() + SWEEP_COST_US;
}

static void run_agent(struct obu *obu)
{
    obu->due_us = agent_run(obu->agent, clock_wall_us(), send_datagram, obu);
    if (obu->is_holding &&
        (has_time_for_a_sweep(obu) || clock_steady_us() - obu->held_us > LONGEST_HOLD_US)) {
        obu->is_holding = false;
        agent_add_sweep(obu->agent, obu->held, obu->held_has_pose ? &obu->held_pose : NULL,
                        clock_wall_us());
        obu->due_us = agent_run(obu->agent, clock_wall_us(), send_datagram, obu);
    }
    uint64_t idle_us = clock_wall_us() + US_PER_S;
    clock_alarm_set(obu->alarm_fd, obu->due_us < idle_us ? obu->due_us : idle_us);
}

static void on_alarm(evutil_socket_t fd, short what, void *obu)
{
    (void)fd, (void)what;
    run_agent(obu);
}

static void take_sweep(void *context, const struct cloud *cloud, const struct upload_pose *pose)
{
    struct obu *obu = context;
    uint64_t now_us = clock_wall_us();
    if (cloud->time_us + MOST_SKEW_US - now_us > (uint64_t)2 * MOST_SKEW_US) {
        obu->untimely_sweeps++;
        return;
    }
    if (has_time_for_a_sweep(obu)) {
        obu->is_holding = false;
        agent_add_sweep(obu->agent, cloud, pose, now_us);
    } else {
        cloud_copy(obu->held, cloud);
        obu->held_has_pose = pose != NULL;
        obu->held_pose = pose ? *pose : obu->held_pose;
        obu->held_us = obu->is_holding ? obu->held_us : clock_steady_us();
        obu->is_holding = true;
    }
    run_agent(obu);
}

static void take_fix(void *obu, const struct agent_fix *fix)
{
    agent_add_fix(((struct obu *)obu)->agent, fix);
    run_agent(obu);
}

static bool receive(void *obu, size_t port, const struct datagram *datagram)
{
    (void)port;
    agent_receive(((struct obu *)obu)->agent, &datagram->source, datagram->bytes, datagram->size,
                  clock_wall_us());
    run_agent(obu);
    return false;
}

static bool run_frame(void *obu, uint64_t frame, uint64_t time_us)
{
    (void)obu, (void)frame, (void)time_us;
    return false;
}

static void clock_stepped(void *obu, int64_t step_us)
{
    (void)obu, (void)step_us;
}

static void count_lost(void *obu, uint64_t count)
{
    ((struct obu *)obu)->datagrams_lost += count;
}

static void count_truncated(void *obu, size_t port)
{
    (void)port;
    count_lost(obu, 1);
}

static void count_missed(void *obu, uint64_t count)
{
    (void)obu, (void)count;
}

struct agent_params obu_params(const struct obu *obu)
{
    struct agent_params params = agent_params_of(&obu->settings);
    params.keys.station_id = obu->station_id;
    return params;
}

bool obu_open(void *context, struct service *service, const struct settings *settings)
{
    static const struct driver driver = {.receive = receive,
                                         .run_frame = run_frame,
                                         .clock_stepped = clock_stepped,
                                         .count_truncated = count_truncated,
                                         .count_overflows = count_lost,
                                         .count_missed = count_missed};
    const struct obu_settings *keys = &settings->obu;
    struct obu *obu = context;
    obu->service = service;
    obu->settings = *settings;
    obu->started_us = clock_steady_us();
    obu->due_us = AGENT_NEVER;
    obu->station_id = keys->station_id;
    while (!obu->station_id)
        if (getrandom(&obu->station_id, sizeof obu->station_id, 0) < 0)
            return service_lacks_resources();
    struct agent_params params = obu_params(obu);
    obu->tools = agent_tools_new(CLOUD_MAX_POINTS);
    obu->agent = obu->tools ? agent_new(&params, obu->tools) : NULL;
    obu->held = cloud_new(CLOUD_MAX_POINTS);
    obu->alarm_fd = clock_alarm_new();
    if (obu->alarm_fd >= 0)
        obu->alarm = loop_watch(&service->loop, obu->alarm_fd, EV_READ, on_alarm, obu);
    if (!obu->agent || !obu->held || !obu->alarm)
        return service_lacks_resources();
    event_priority_set(obu->alarm, LOOP_FRAME_PRIORITY);
    const struct port_plan plans[PORT_COUNT] = {
        [RADIO_PORT] = {"obu.listen", keys->listen, RADIO_BATCH, CODEC_MAX_BEACON}};
    if (!frames_open(&service->frames, &service->loop, settings, plans, &driver, obu) ||
        !(obu->lidar = lidar_open(&service->loop, settings, take_sweep, obu)))
        return false;
    return keys->gpsd.family == ADDRESS_NONE ||
           (obu->receiver = receiver_new(&service->loop, &keys->gpsd, take_fix, obu)) ||
           service_lacks_resources();
}
