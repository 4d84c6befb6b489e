#include "fuzz/rig.h"

#include "engine/report/report.h"
#include "lib/base/util.h"
#include "proto/note.h"

struct codec *rig_codec(void)
{
    static struct codec *codec;
    if (!codec)
        codec = codec_new();
    return codec;
}

static bool spans_meet(uint64_t a, uint64_t a_length, uint64_t b, uint64_t b_length)
{
    return a < b + b_length && b < a + a_length;
}

static bool overlap(const struct pull *a, const struct pull *b)
{
    bool slots = a->duration_us > 0 && b->duration_us > 0;
    return spans_meet(a->offset_hz, a->bandwidth_hz, b->offset_hz, b->bandwidth_hz) &&
           (!slots || spans_meet(a->start_us, a->duration_us, b->start_us, b->duration_us));
}

static void check_grant(const struct rig *rig, const struct schedule_part *schedule,
                        const struct pull *grant)
{
    const struct cmass_params *params = &rig->settings.params;
    REQUIRE(grant->frame == schedule->frame && grant->has_region);
    REQUIRE(grant->bandwidth_hz > 0 && grant->payload_bytes > 0);
    REQUIRE((uint64_t)grant->offset_hz + grant->bandwidth_hz <= schedule->budget_hz);
    REQUIRE(grant->duration_us > 0 || grant->bandwidth_hz % params->granule_hz == 0);
    REQUIRE(schedule->time_us + grant->start_us + grant->duration_us <= grant->deadline_us);
    REQUIRE(!params->has_own_station || grant->station_id != params->own_station_id);
    REQUIRE(params->max_grants == 0 || rig->grant_count < params->max_grants);
    for (size_t i = 0; i < rig->grant_count; i++)
        REQUIRE(rig->grants[i].station_id != grant->station_id && !overlap(&rig->grants[i], grant));
}

static bool on_send(void *context, enum engine_port port, const struct address *to,
                    const uint8_t *bytes, size_t size)
{
    struct rig *rig = context;
    struct message message;
    REQUIRE(to->family != ADDRESS_NONE);
    if (port == PORT_NEIGHBOURS) {
        struct note note;
        REQUIRE(codec_decode_note(rig_codec(), bytes, size, &note) == DROP_NONE);
        return true;
    }
    REQUIRE(codec_decode(rig_codec(), bytes, size, &message) == DROP_NONE);
    if (port != PORT_PERCEPTION) {
        REQUIRE(message.type == MESSAGE_PULL && size <= CODEC_MAX_PULL);
        return true;
    }
    REQUIRE(message.type == MESSAGE_SCHEDULE);
    REQUIRE(message.schedule.budget_hz <= rig->settings.radio.bandwidth_hz);
    if (message.schedule.part == 0)
        rig->grant_count = 0;
    for (size_t i = 0; i < message.schedule.grant_count; i++) {
        check_grant(rig, &message.schedule, &message.schedule.grants[i]);
        REQUIRE(rig->grant_count < RIG_MAX_GRANTS);
        rig->grants[rig->grant_count++] = message.schedule.grants[i];
    }
    return true;
}

void rig_open(struct rig *rig, const struct settings *settings)
{
    *rig = (struct rig){.settings = *settings, .time_us = RIG_START_US};
    REQUIRE(!address_parse("127.0.0.1:5000", &rig->source));
    REQUIRE(engine_new(settings, on_send, rig, &rig->engine) == CMASS_OK);
}

void rig_close(struct rig *rig)
{
    engine_free(rig->engine);
}

void rig_receive(struct rig *rig, enum engine_port port, const uint8_t *bytes, size_t size)
{
    if (engine_receive(rig->engine, port, &rig->source, bytes, size, rig->time_us))
        engine_run_tick(rig->engine);
}

void rig_send(struct rig *rig, const struct message *message)
{
    uint8_t bytes[4096];
    size_t size = codec_encode(rig_codec(), message, bytes, sizeof bytes);
    REQUIRE(size > 0);
    rig_receive(rig, message->type == MESSAGE_BEACON ? PORT_RADIO : PORT_PERCEPTION, bytes, size);
}

void rig_tick(struct rig *rig)
{
    rig_send(rig, &(struct message){MESSAGE_TICK, .tick = {rig->frame++, rig->time_us}});
    rig->time_us += rig->settings.params.period_us;
}

static void explain_one(const struct engine *engine, struct writer *writer)
{
    report_explain(engine, 1, writer);
}

void rig_report(const struct engine *engine)
{
    static void (*const reports[])(const struct engine *, struct writer *) = {
        report_status,   report_vehicles, report_objects,
        report_topology, report_schedule, explain_one};
    for (size_t i = 0; i < COUNT_OF(reports); i++) {
        struct writer *writer = writer_new(WRITER_JSON);
        reports[i](engine, writer);
        fuzz_require_json(writer_finish(writer, NULL));
    }
}

void rig_warm_up(struct rig *rig)
{
    static const uint32_t stations[] = {1, 2, 3};
    struct message beacon = {MESSAGE_BEACON, .beacon = CMASS_BEACON_INIT};
    for (uint32_t i = 0; i < 3; i++) {
        beacon.beacon.station_id = stations[i];
        beacon.beacon.accepts_tiles = i > 0;
        beacon.beacon.box.centre = (struct cmass_position){.east_m = 9.0 * i, .north_m = 20 - i};
        rig_send(rig, &beacon);
    }
    rig_tick(rig);

    struct cmass_detection detection = CMASS_DETECTION_INIT;
    detection.alone = stations;
    detection.alone_count = 1;
    detection.jointly = &(struct cmass_pair){2, 3};
    detection.jointly_count = 1;
    struct message report = {MESSAGE_REPORT, .report = {CMASS_REPORT_INIT, .parts = 1}};
    report.report.report.frame = rig->frame - 1;
    report.report.report.delivered = stations;
    report.report.report.delivered_count = 3;
    report.report.report.detections = &detection;
    report.report.report.detection_count = 1;
    rig_send(rig, &report);
    rig_tick(rig);
}

void rig_leave_input(struct rig *rig)
{
    rig_send(rig, &(struct message){MESSAGE_BEACON, .beacon = CMASS_BEACON_INIT});
    struct message half = {MESSAGE_REPORT, .report = {CMASS_REPORT_INIT, .parts = 2}};
    half.report.report.frame = rig->frame - 1;
    rig_send(rig, &half);
}

void rig_try_datagram(const uint8_t *bytes, size_t size)
{
    struct settings settings;
    struct rig rig;
    fuzz_settings(&settings);
    settings.radio.cam_senders_share = true;
    rig_open(&rig, &settings);
    rig_warm_up(&rig);
    for (enum engine_port port = PORT_RADIO; port <= PORT_PERCEPTION; port++)
        rig_receive(&rig, port, bytes, size);
    rig_tick(&rig);
    rig_close(&rig);
}
