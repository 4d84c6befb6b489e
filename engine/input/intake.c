/* From a datagram to a queue, or to a counted drop. */
#include "engine/core.h"
#include "engine/peers/admission.h"
#include "lib/check.h"
#include "proto/v2x/v2x.h"

struct datagram {
    const struct address *source;
    const uint8_t *bytes;
    size_t size;
    uint64_t arrival_us;
};

static enum drop take_beacon(struct engine *engine, const struct datagram *datagram,
                             struct queued_beacon *entry)
{
    struct vec place;
    enum drop drop = engine_locate(engine, &entry->beacon.box.centre, &place);
    if (drop == DROP_BAD_POSITION)
        health_note(engine, EVENT_OFF_THE_MAP);
    if (drop)
        return drop;
    *(entry->is_cam ? &engine->counters.cams : &engine->counters.beacons) += 1;
    health_note(engine, EVENT_BEACON);

    entry->source = *datagram->source;
    entry->datagram_size = (uint32_t)datagram->size;
    entry->beacon.arrival_us = datagram->arrival_us;
    if (!admission_enqueue(engine, entry))
        return DROP_QUEUE_FULL;
    if (engine->beacons_read < UINT32_MAX)
        engine->beacons_read++;
    return DROP_NONE;
}

static enum drop from_radio(struct engine *engine, const struct datagram *datagram)
{
    struct queued_beacon entry = {0};
    enum drop drop =
        codec_decode_beacon(engine->codec, datagram->bytes, datagram->size, &entry.beacon);
    return drop ? drop : take_beacon(engine, datagram, &entry);
}

static enum drop from_cam(struct engine *engine, const struct datagram *datagram)
{
    const struct settings *settings = &engine->settings;
    struct v2x_position position;
    struct v2x_datagram heard = {datagram->bytes, datagram->size, settings->radio.cam_framing,
                                 datagram->arrival_us};
    enum drop drop = v2x_decode(&heard, &position, NULL).drop;
    if (drop)
        return drop;
    struct queued_beacon entry = {
        .beacon = CMASS_BEACON_INIT, .is_cam = true, .generation_ms = position.stamp};
    entry.beacon.station_id = position.station_id;
    entry.beacon.position_only = true;
    entry.beacon.box = position.box;
    entry.beacon.speed_mps = position.speed_mps;
    entry.beacon.channel_gain_db = position.rssi_dbm - settings->params.tx_power_dbm;
    entry.beacon.shares_sensor = settings->radio.cam_senders_share;
    entry.beacon.feature_format = settings->params.feature_format;
    return check_beacon(&entry.beacon) ? take_beacon(engine, datagram, &entry) : DROP_BAD_VALUE;
}

enum drop engine_enqueue_report(struct engine *engine, const struct report_part *part)
{
    const struct cmass_report *report = &part->report;
    for (size_t i = 0; i < report->detection_count; i++) {
        struct vec place;
        enum drop drop = engine_locate(engine, &report->detections[i].box.centre, &place);
        if (drop)
            return drop;
    }
    const struct recent_frame *recent = engine_recent_frame(engine, report->frame);
    if (!recent)
        return DROP_UNKNOWN_FRAME;
    if (recent->reported)
        return DROP_REPEATED_REPORT;
    return report_queue_push(&engine->reports, part);
}

static enum drop from_perception(struct engine *engine, const struct datagram *datagram)
{
    if (datagram->size > CODEC_MAX_DATAGRAM)
        return DROP_TOO_LARGE;
    struct message message;
    enum drop drop = codec_decode(engine->codec, datagram->bytes, datagram->size, &message);
    if (drop)
        return drop;
    switch (message.type) {
    case MESSAGE_REPORT:
        return engine_enqueue_report(engine, &message.report);
    case MESSAGE_BUDGET:
        engine->run.has_limit = true;
        engine->run.limit_is_new = true;
        engine->run.limit = message.budget;
        return DROP_NONE;
    case MESSAGE_TICK:
        if (engine->settings.frame.clock != FRAME_CLOCK_EXTERNAL)
            return DROP_WRONG_CLOCK;
        engine->tick_waits = true;
        engine->tick = message.tick;
        engine->tick_source = *datagram->source;
        return DROP_NONE;
    default:
        return DROP_WRONG_SOCKET;
    }
}

bool engine_receive(struct engine *engine, enum engine_port port, const struct address *source,
                    const uint8_t *bytes, size_t size, uint64_t now_us)
{
    record_datagram(engine, port, source, bytes, size, now_us);
    drop_tally_read(&engine->health.sockets[port]);
    if (port == PORT_NEIGHBOURS) {
        engine_drop(engine, port, sharing_receive(engine, source, bytes, size, now_us));
        return false;
    }
    /* Under the external clock the arrival lies ahead, until the next Tick's time caps it. */
    bool external = engine->settings.frame.clock == FRAME_CLOCK_EXTERNAL;
    struct datagram datagram = {source, bytes, size, external ? CODEC_MAX_TIME_US : now_us};
    const struct allow_list *allow = port == PORT_PERCEPTION ? &engine->settings.perception.allow
                                                             : &engine->settings.radio.allow;
    if (source->family == ADDRESS_NONE || !allow_contains(allow, source)) {
        engine_drop(engine, port, DROP_NOT_ALLOWED);
        if (port != PORT_PERCEPTION)
            health_note(engine, EVENT_NOT_ALLOWED);
        return false;
    }
    if (port != PORT_PERCEPTION) {
        engine_drop(engine, port, (port == PORT_CAM ? from_cam : from_radio)(engine, &datagram));
        return false;
    }
    engine->tick_waits = false;
    engine_drop(engine, port, from_perception(engine, &datagram));
    return engine->tick_waits;
}
