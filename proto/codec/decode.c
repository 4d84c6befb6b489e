#include "lib/base/util.h"
#include "lib/check.h"
#include "proto/codec/wire.h"

enum drop codec_read_position(const Cmass__V1__Position *wire, struct cmass_position *position)
{
    if (!wire)
        return DROP_MISSING_FIELD;
    int wgs84_fields = wire->has_latitude_e7 + wire->has_longitude_e7;
    int local_fields = wire->has_east_m + wire->has_north_m;
    if (wgs84_fields == 2 && local_fields == 0)
        *position = (struct cmass_position){.form = CMASS_WGS84,
                                            .latitude_deg = wire->latitude_e7 / 1e7,
                                            .longitude_deg = wire->longitude_e7 / 1e7};
    else if (local_fields == 2 && wgs84_fields == 0)
        *position = (struct cmass_position){.east_m = wire->east_m, .north_m = wire->north_m};
    else
        return DROP_BAD_POSITION;
    return check_box(&(struct cmass_box){.centre = *position}) ? DROP_NONE : DROP_BAD_POSITION;
}

static enum drop read_box(const Cmass__V1__Box *wire, struct cmass_box *box)
{
    if (!wire)
        return DROP_MISSING_FIELD;
    *box = (struct cmass_box){.heading_deg = wire->heading_deg,
                              .length_m = wire->length_m,
                              .width_m = wire->width_m,
                              .height_m = wire->height_m};
    return codec_read_position(wire->centre, &box->centre);
}

static enum drop read_beacon(const Cmass__V1__Beacon *wire, struct cmass_beacon *beacon)
{
    if (!wire->has_station_id)
        return DROP_MISSING_FIELD;
    *beacon = (struct cmass_beacon)CMASS_BEACON_INIT;
    enum drop drop = read_box(wire->box, &beacon->box);
    if (drop)
        return drop;
    beacon->station_id = wire->station_id;
    /* To the scheduler 0 means no time, but a simulation may well start there. */
    beacon->time_us = wire->has_time_us && wire->time_us == 0 ? 1 : wire->time_us;
    beacon->speed_mps = wire->speed_mps;
    if (wire->has_channel_gain_db) {
        if (isnan(wire->channel_gain_db))
            return DROP_BAD_VALUE;
        beacon->channel_gain_db = wire->channel_gain_db;
    }
    beacon->shares_sensor = wire->shares_sensor;
    beacon->sensor_range_m = wire->sensor_range_m;
    beacon->accepts_tiles = wire->accepts_tiles;
    beacon->feature_format = wire->feature_format;
    for (size_t i = 0; i + 1 < wire->n_hints && beacon->hint_count < CMASS_MAX_HINTS; i += 2)
        beacon->hints[beacon->hint_count++] =
            (struct cmass_hint){(float)wire->hints[i] / 10, (float)wire->hints[i + 1] / 10};
    return wire->n_hints % 2 == 0 && check_beacon(beacon) ? DROP_NONE : DROP_BAD_VALUE;
}

static bool is_extent(double metres)
{
    return isfinite(metres) && metres > 0;
}

static enum drop read_disc(const Cmass__V1__Region__Disc *wire, struct cmass_region *region)
{
    *region = (struct cmass_region){.shape = CMASS_DISC, .radius_m = wire->radius_m};
    if (!is_extent(region->radius_m))
        return DROP_BAD_VALUE;
    return codec_read_position(wire->centre, &region->anchor);
}

static enum drop read_box_region(const Cmass__V1__Box *wire, struct cmass_region *region)
{
    *region = (struct cmass_region){.shape = CMASS_BOX,
                                    .heading_deg = wire->heading_deg,
                                    .length_m = wire->length_m,
                                    .width_m = wire->width_m};
    if (!isfinite(region->heading_deg) || !is_extent(region->length_m) ||
        !is_extent(region->width_m))
        return DROP_BAD_VALUE;
    return codec_read_position(wire->centre, &region->anchor);
}

static enum drop read_tiles(const Cmass__V1__Tiles *wire, struct cmass_region *region)
{
    *region = (struct cmass_region){.shape = CMASS_TILES,
                                    .tile_m = wire->size_m,
                                    .columns = wire->columns,
                                    .rows = wire->rows,
                                    .mask = wire->mask.data};
    if (!is_extent(region->tile_m) || wire->mask.len < codec_mask_size(region))
        return DROP_BAD_VALUE;
    return codec_read_position(wire->south_west, &region->anchor);
}

static enum drop read_pull(struct arena *arena, const Cmass__V1__PullRequest *wire,
                           struct pull *pull)
{
    struct cmass_burst *bursts = arena_take(arena, wire->n_bursts, sizeof *bursts);
    if (!bursts)
        return DROP_TOO_LARGE;
    for (size_t i = 0; i < wire->n_bursts; i++) {
        const Cmass__V1__Burst *burst = wire->bursts[i];
        bursts[i] = (struct cmass_burst){burst->start_us, burst->duration_us, burst->bytes,
                                         burst->rate_kbit};
    }
    *pull = (struct pull){.frame = wire->frame,
                          .station_id = wire->station_id,
                          .bandwidth_hz = wire->bandwidth_hz,
                          .offset_hz = wire->offset_hz,
                          .payload_bytes = wire->payload_bytes,
                          .deadline_us = wire->deadline_us,
                          .has_region = true,
                          .time_us = wire->time_us,
                          .requester_id = wire->requester_id,
                          .upload_to = wire->upload_to,
                          .start_us = wire->start_us,
                          .duration_us = wire->duration_us,
                          .feature_format = wire->feature_format,
                          .has_user = wire->user != NULL,
                          .bursts = bursts,
                          .burst_count = wire->n_bursts,
                          .mcs = wire->mcs,
                          .subchannel_slots = wire->subchannel_slots};
    if (wire->user && (read_box(wire->user, &pull->user) || !check_box(&pull->user)))
        return DROP_BAD_VALUE;
    switch (wire->region ? wire->region->shape_case : CMASS__V1__REGION__SHAPE__NOT_SET) {
    case CMASS__V1__REGION__SHAPE_DISC:
        return read_disc(wire->region->disc, &pull->region);
    case CMASS__V1__REGION__SHAPE_BOX:
        return read_box_region(wire->region->box, &pull->region);
    case CMASS__V1__REGION__SHAPE_TILES:
        return read_tiles(wire->region->tiles, &pull->region);
    default:
        pull->has_region = false;
        return DROP_NONE;
    }
}

#define INHERIT(wire, first, field)                                                                \
    ((wire).field = (wire).has_##field ? (wire).field : (first)->field)

static enum drop read_pulls(struct arena *arena, const Cmass__V1__Pulls *wire, struct pulls *all)
{
    struct pull *pulls = arena_take(arena, wire->n_pulls, sizeof *pulls);
    *all = (struct pulls){pulls, wire->n_pulls};
    enum drop drop = pulls ? DROP_NONE : DROP_TOO_LARGE;
    for (size_t i = 0; i < wire->n_pulls && !drop; i++) {
        const Cmass__V1__PullRequest *first = wire->pulls[0];
        Cmass__V1__PullRequest whole = *wire->pulls[i];
        INHERIT(whole, first, frame);
        INHERIT(whole, first, bandwidth_hz);
        INHERIT(whole, first, offset_hz);
        INHERIT(whole, first, deadline_us);
        INHERIT(whole, first, time_us);
        INHERIT(whole, first, requester_id);
        INHERIT(whole, first, feature_format);
        whole.upload_to = whole.upload_to ? whole.upload_to : first->upload_to;
        whole.user = whole.user ? whole.user : first->user;
        drop = read_pull(arena, &whole, &pulls[i]);
    }
    return drop;
}

static bool is_part(uint32_t part, uint32_t parts)
{
    return part < parts && parts <= CODEC_MAX_PARTS;
}

static enum drop read_schedule(struct arena *arena, const Cmass__V1__Schedule *wire,
                               struct schedule_part *schedule)
{
    if (!is_part(wire->part, wire->parts))
        return DROP_BAD_PART;
    struct pull *grants = arena_take(arena, wire->n_grants, sizeof *grants);
    if (!grants)
        return DROP_TOO_LARGE;
    *schedule = (struct schedule_part){.frame = wire->frame,
                                       .time_us = wire->time_us,
                                       .budget_hz = wire->budget_hz,
                                       .grants = grants,
                                       .grant_count = wire->n_grants,
                                       .part = wire->part,
                                       .parts = wire->parts,
                                       .beacons_read = wire->beacons_read,
                                       .request_us = wire->request_us};
    enum drop drop = DROP_NONE;
    for (size_t i = 0; i < wire->n_grants && !drop; i++)
        drop = read_pull(arena, wire->grants[i], &grants[i]);
    return drop;
}

/* A kind from a later version of the protocol is no fault. */
static enum cmass_kind read_kind(Cmass__V1__Detection__Kind wire)
{
    return within(wire, CMASS_KIND_UNKNOWN, CMASS_KIND_CYCLIST) ? (enum cmass_kind)wire
                                                                : CMASS_KIND_UNKNOWN;
}

static enum drop read_detection(struct arena *arena, const Cmass__V1__Detection *wire,
                                struct cmass_detection *detection)
{
    if (!wire->has_track_id)
        return DROP_MISSING_FIELD;
    struct cmass_pair *pairs = arena_take(arena, wire->n_jointly, sizeof *pairs);
    if (!pairs)
        return DROP_TOO_LARGE;
    for (size_t i = 0; i < wire->n_jointly; i++) {
        const Cmass__V1__Detection__Pair *pair = wire->jointly[i];
        if (!pair->has_first || !pair->has_second)
            return DROP_MISSING_FIELD;
        pairs[i] = (struct cmass_pair){pair->first, pair->second};
    }
    *detection = (struct cmass_detection){.size = sizeof *detection,
                                          .track_id = wire->track_id,
                                          .kind = read_kind(wire->kind),
                                          .alone = wire->alone,
                                          .alone_count = wire->n_alone,
                                          .jointly = pairs,
                                          .jointly_count = wire->n_jointly,
                                          .listed = wire->listed,
                                          .listed_count = wire->n_listed};
    enum drop drop = read_box(wire->box, &detection->box);
    if (drop)
        return drop;
    return check_detection(detection) ? DROP_NONE : DROP_BAD_VALUE;
}

static enum drop read_report(struct arena *arena, const Cmass__V1__ReplayReport *wire,
                             struct report_part *part)
{
    if (!wire->has_frame)
        return DROP_MISSING_FIELD;
    if (!is_part(wire->part, wire->parts))
        return DROP_BAD_PART;
    struct cmass_detection *detections = arena_take(arena, wire->n_detections, sizeof *detections);
    struct cmass_receipt *receipts = arena_take(arena, wire->n_receipts, sizeof *receipts);
    if (!detections || !receipts)
        return DROP_TOO_LARGE;
    for (size_t i = 0; i < wire->n_receipts; i++) {
        const Cmass__V1__Receipt *receipt = wire->receipts[i];
        if (!receipt->has_station_id)
            return DROP_MISSING_FIELD;
        receipts[i] = (struct cmass_receipt){receipt->station_id, receipt->bytes, receipt->first_us,
                                             receipt->last_us};
    }
    *part = (struct report_part){.report = {.size = sizeof part->report,
                                            .frame = wire->frame,
                                            .delivered = wire->delivered,
                                            .delivered_count = wire->n_delivered,
                                            .unused = wire->unused,
                                            .unused_count = wire->n_unused,
                                            .detections = detections,
                                            .detection_count = wire->n_detections,
                                            .tracker_epoch = wire->tracker_epoch,
                                            .pairs_replayed = wire->pairs_replayed,
                                            .listing = wire->listing,
                                            .listing_count = wire->n_listing,
                                            .receipts = receipts,
                                            .receipt_count = wire->n_receipts,
                                            .ignores_uploads = wire->ignores_uploads},
                                 .part = wire->part,
                                 .parts = wire->parts};
    enum drop drop = DROP_NONE;
    for (size_t i = 0; i < wire->n_detections && !drop; i++)
        drop = read_detection(arena, wire->detections[i], &detections[i]);
    return drop;
}

static enum drop read_budget(const Cmass__V1__Budget *wire, struct budget *budget)
{
    *budget = (struct budget){wire->bandwidth_hz, wire->has_valid_ms, wire->valid_ms};
    return wire->has_bandwidth_hz ? DROP_NONE : DROP_MISSING_FIELD;
}

static enum drop read_tick(const Cmass__V1__Tick *wire, struct tick *tick)
{
    *tick = (struct tick){wire->frame, wire->time_us};
    if (!wire->has_frame || !wire->has_time_us)
        return DROP_MISSING_FIELD;
    return tick->time_us <= CODEC_MAX_TIME_US ? DROP_NONE : DROP_BAD_VALUE;
}

static enum drop read_envelope(struct arena *arena, const Cmass__V1__Envelope *wire,
                               struct message *message)
{
    switch (wire->body_case) {
    case CMASS__V1__ENVELOPE__BODY_BEACON:
        message->type = MESSAGE_BEACON;
        return read_beacon(wire->beacon, &message->beacon);
    case CMASS__V1__ENVELOPE__BODY_PULL:
        message->type = MESSAGE_PULL;
        return read_pull(arena, wire->pull, &message->pull);
    case CMASS__V1__ENVELOPE__BODY_PULLS:
        message->type = MESSAGE_PULLS;
        return read_pulls(arena, wire->pulls, &message->pulls);
    case CMASS__V1__ENVELOPE__BODY_SCHEDULE:
        message->type = MESSAGE_SCHEDULE;
        return read_schedule(arena, wire->schedule, &message->schedule);
    case CMASS__V1__ENVELOPE__BODY_REPORT:
        message->type = MESSAGE_REPORT;
        return read_report(arena, wire->report, &message->report);
    case CMASS__V1__ENVELOPE__BODY_BUDGET:
        message->type = MESSAGE_BUDGET;
        return read_budget(wire->budget, &message->budget);
    case CMASS__V1__ENVELOPE__BODY_TICK:
        message->type = MESSAGE_TICK;
        return read_tick(wire->tick, &message->tick);
    case CMASS__V1__ENVELOPE__BODY_UPLOAD:
    case CMASS__V1__ENVELOPE__BODY_NOTE:
        return DROP_WRONG_SOCKET;
    default:
        return DROP_UNKNOWN_MESSAGE;
    }
}

static void *take(void *arena, size_t size)
{
    return arena_take(arena, 1, size);
}

static void keep(void *arena, void *pointer)
{
    (void)arena;
    (void)pointer;
}

enum drop codec_unpack(struct arena *arena, const uint8_t *bytes, size_t size,
                       const Cmass__V1__Envelope **wire)
{
    ProtobufCAllocator allocator = {take, keep, arena};
    *wire = cmass__v1__envelope__unpack(&allocator, size, bytes);
    if (!*wire)
        return arena->exhausted ? DROP_TOO_LARGE : DROP_MALFORMED;
    return DROP_NONE;
}

static enum drop decode(struct arena *arena, const uint8_t *bytes, size_t size,
                        struct message *message)
{
    const Cmass__V1__Envelope *wire;
    enum drop drop = codec_unpack(arena, bytes, size, &wire);
    return drop ? drop : read_envelope(arena, wire, message);
}

enum drop codec_decode(struct codec *codec, const uint8_t *bytes, size_t size,
                       struct message *message)
{
    arena_clear(&codec->decoding, ARENA_SIZE);
    return size > CODEC_MAX_MESSAGE ? DROP_TOO_LARGE
                                    : decode(&codec->decoding, bytes, size, message);
}

enum drop codec_decode_beacon(struct codec *codec, const uint8_t *bytes, size_t size,
                              struct cmass_beacon *beacon)
{
    arena_clear(&codec->decoding, BEACON_ARENA_SIZE);
    struct message message;
    enum drop drop =
        size > CODEC_MAX_BEACON ? DROP_TOO_LARGE : decode(&codec->decoding, bytes, size, &message);
    if (drop)
        return drop;
    if (message.type != MESSAGE_BEACON)
        return DROP_WRONG_SOCKET;
    *beacon = message.beacon;
    return DROP_NONE;
}
