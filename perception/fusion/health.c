#include "perception/fusion/core.h"

#include <inttypes.h>
#include <stdio.h>

#define LIST_SILENCE_S 10.0
#define SENSOR_SILENCE_S 3.0
#define SCHEDULE_SILENCE_FRAMES 15
#define FAILING_SHARE 0.9

static const char *const names[FUSION_WARNING_COUNT] = {
    [FUSION_NO_FRAMES] = "no_frames",
    [FUSION_NO_ORIGIN] = "no_origin",
    [FUSION_NO_OUTPUT] = "no_output",
    [FUSION_NO_LISTS] = "no_lists",
    [FUSION_LISTS_FAR] = "lists_far",
    [FUSION_CLOCK_SKEW] = "clock_skew",
    [FUSION_SENSOR_SILENT] = "sensor_silent",
    [FUSION_NO_SCHEDULES] = "no_schedules",
    [FUSION_INPUT_DROPPED] = "input_dropped",
    [FUSION_FRAMES_MISSED] = "frames_missed",
    [FUSION_OVERLOAD] = "overload",
    [FUSION_SENDS_FAILING] = "sends_failing",
    [FUSION_BROKER_DOWN] = "broker_down",
    [FUSION_SOCKET_DOWN] = "socket_down",
    [FUSION_RELOAD_FAILED] = "reload_failed",
    [FUSION_LIDAR_FAILING] = "lidar_failing",
    [FUSION_UPLOADS_FAILING] = "uploads_failing",
    [FUSION_DETECTOR_FAILING] = "detector_failing",
};

void fusion_raise(struct fusion *fusion, enum fusion_warning warning, const char *message)
{
    snprintf(fusion->raised[warning - FUSION_FIRST_RAISED], WARNING_TEXT_SIZE, "%s",
             message ? message : "");
}

/* Or since the start, if it never came. */
static double seconds_since(const struct fusion *fusion, enum event event)
{
    uint64_t seen_us = fusion->seen_us[event];
    return (double)(fusion->uptime_us - (seen_us ? seen_us - 1 : 0)) / 1e6;
}

bool fusion_happened(const struct fusion *fusion, enum event event, double within_s)
{
    return fusion->seen_us[event] &&
           seconds_since(fusion, event) <= within_s + fusion->settings.params.period_us / 1e6;
}

static void check_settings(const struct fusion *fusion, struct health *health)
{
    const struct fusion_settings *keys = &fusion->settings.fusion;
    if (fusion->queue && fusion->counters.frames_run == 0)
        health_warn(health, FUSION_NO_FRAMES,
                    "no frame has run: frame.clock is external, and no Schedule or Tick came");
    if (!fusion->has_origin)
        health_warn(
            health, FUSION_NO_ORIGIN,
            "no standard message can be read or sent: set site.latitude and site.longitude");
    if (keys->send_to.family == ADDRESS_NONE &&
        (keys->mqtt_broker.family == ADDRESS_NONE || !keys->mqtt_publish[0]))
        health_warn(health, FUSION_NO_OUTPUT,
                    "the fused list goes nowhere: set fusion.send_to or fusion.mqtt_broker");
}

static void check_lists(const struct fusion *fusion, struct health *health)
{
    const struct fusion_settings *keys = &fusion->settings.fusion;
    bool has_sensor = keys->sensor_listen.family != ADDRESS_NONE;
    bool has_radio = keys->listen.family != ADDRESS_NONE ||
                     (keys->mqtt_broker.family != ADDRESS_NONE && keys->mqtt_subscribe[0]);
    if (has_sensor && !fusion_happened(fusion, EVENT_SENSOR_LIST, SENSOR_SILENCE_S))
        health_warn(health, FUSION_SENSOR_SILENT, "no list from the pole's own sensor for %.0f s",
                    seconds_since(fusion, EVENT_SENSOR_LIST));
    if (fusion->untimely_share > 0.5)
        health_warn(health, FUSION_CLOCK_SKEW,
                    "most lists are dropped, since their times are far from ours: check clock "
                    "synchronisation");
    if (fusion_happened(fusion, EVENT_LIST, LIST_SILENCE_S) ||
        fusion_happened(fusion, EVENT_SENSOR_LIST, LIST_SILENCE_S))
        return;
    if (!has_radio && !has_sensor && !fusion->points && fusion->settings.lidar.source == LIDAR_OFF)
        health_warn(health, FUSION_NO_LISTS, "no list can come: set fusion.listen");
    else if (fusion_happened(fusion, EVENT_FAR, LIST_SILENCE_S))
        health_warn(
            health, FUSION_LISTS_FAR,
            "all senders are beyond fusion.reach_m: check site.latitude and site.longitude");
    else if (has_radio)
        health_warn(health, FUSION_NO_LISTS, "no object lists for %.0f s",
                    seconds_since(fusion, EVENT_LIST));
}

static void check_points(const struct fusion *fusion, struct health *health)
{
    if (fusion_happened(fusion, EVENT_UNTIMELY_SWEEP, SENSOR_SILENCE_S))
        health_warn(health, FUSION_LIDAR_FAILING,
                    "the pole's sweeps are dropped, since their times are far from ours");
    if (fusion->unfused_share > FAILING_SHARE &&
        fusion_happened(fusion, EVENT_GRANT, HEALTH_REMEMBER_S))
        health_warn(health, FUSION_UPLOADS_FAILING,
                    "hardly any grant brings an upload that can be fused: see `rejected`, and "
                    "check perception.upload_to and payload.feature_format");
    if (fusion->detector_missed_share > 0.5)
        health_warn(health, FUSION_DETECTOR_FAILING,
                    "fusion.detector gives no sound reply in time, so the built-in one serves");
}

static void check_load(const struct fusion *fusion, struct health *health)
{
    const struct fusion_counters *counters = &fusion->counters;
    if (fusion_happened(fusion, EVENT_FRAME_MISSED, HEALTH_REMEMBER_S))
        health_warn(health, FUSION_FRAMES_MISSED, "%" PRIu64 " frames missed, the last %.0f s ago",
                    counters->frames_missed, seconds_since(fusion, EVENT_FRAME_MISSED));
    if (fusion_happened(fusion, EVENT_OVERLOAD, HEALTH_REMEMBER_S))
        health_warn(health, FUSION_OVERLOAD, "input was dropped for want of room %.0f s ago",
                    seconds_since(fusion, EVENT_OVERLOAD));
    if (fusion_happened(fusion, EVENT_SEND_FAILED, HEALTH_REMEMBER_S))
        health_warn(health, FUSION_SENDS_FAILING,
                    "%" PRIu64 " messages could not be sent, the last %.0f s ago",
                    counters->sends_failed, seconds_since(fusion, EVENT_SEND_FAILED));
}

void fusion_check_health(const struct fusion *fusion, struct health *health)
{
    static const char *const keys[] = {[FUSION_RADIO] = "fusion.listen",
                                       [FUSION_SENSOR] = "fusion.sensor_listen",
                                       [FUSION_SCHEDULER] = "perception.announce",
                                       [FUSION_UPLOADS] = "perception.upload_to",
                                       [FUSION_BROKER] = "fusion.mqtt_subscribe"};
    health_start(health, names, FUSION_WARNING_COUNT, FUSION_FIRST_RAISED, fusion->raised[0]);
    check_settings(fusion, health);
    check_lists(fusion, health);
    check_points(fusion, health);
    double silence_s = seconds_since(fusion, EVENT_SCHEDULE);
    if (silence_s > SCHEDULE_SILENCE_FRAMES * (fusion->settings.params.period_us / 1e6))
        health_warn(health, FUSION_NO_SCHEDULES,
                    "no Schedule for %.0f s: is cmassd running? The broadcast goes on", silence_s);
    health_check_sockets(health, FUSION_INPUT_DROPPED, keys, fusion->tallies, FUSION_PORT_COUNT);
    check_load(fusion, health);
}
