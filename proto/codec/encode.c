#include "proto/codec/wire.h"

#include <string.h>

/* Each of these holds a message together with those that it points to. */

struct wire_box {
    Cmass__V1__Box box;
    Cmass__V1__Position centre;
};

struct wire_beacon {
    Cmass__V1__Beacon beacon;
    struct wire_box box;
    int32_t hints[2 * CMASS_MAX_HINTS];
};

struct wire_pull {
    Cmass__V1__PullRequest pull;
    Cmass__V1__Region region;
    Cmass__V1__Region__Disc disc;
    Cmass__V1__Tiles tiles;
    struct wire_box box;
    Cmass__V1__Position anchor;
    struct wire_box user;
};

struct wire_detection {
    Cmass__V1__Detection detection;
    struct wire_box box;
};

static int32_t to_e7(double degrees)
{
    return fabs(degrees) < 214 ? (int32_t)lround(degrees * 1e7) : INT32_MAX;
}

Cmass__V1__Position *codec_fill_position(Cmass__V1__Position *wire,
                                         const struct cmass_position *position)
{
    *wire = (Cmass__V1__Position)CMASS__V1__POSITION__INIT;
    if (position->form == CMASS_WGS84) {
        SET(wire, latitude_e7, to_e7(position->latitude_deg));
        SET(wire, longitude_e7, to_e7(position->longitude_deg));
    } else {
        SET(wire, east_m, position->east_m);
        SET(wire, north_m, position->north_m);
    }
    return wire;
}

static Cmass__V1__Box *fill_box(struct wire_box *holder, const struct cmass_box *box)
{
    Cmass__V1__Box *wire = &holder->box;
    *wire = (Cmass__V1__Box)CMASS__V1__BOX__INIT;
    wire->centre = codec_fill_position(&holder->centre, &box->centre);
    SET(wire, heading_deg, (float)box->heading_deg);
    if (box->length_m != 0)
        SET(wire, length_m, (float)box->length_m);
    if (box->width_m != 0)
        SET(wire, width_m, (float)box->width_m);
    if (box->height_m != 0)
        SET(wire, height_m, (float)box->height_m);
    return wire;
}

static Cmass__V1__Beacon *fill_beacon(struct wire_beacon *holder, const struct cmass_beacon *beacon)
{
    Cmass__V1__Beacon *wire = &holder->beacon;
    *wire = (Cmass__V1__Beacon)CMASS__V1__BEACON__INIT;
    SET(wire, station_id, beacon->station_id);
    if (beacon->time_us)
        SET(wire, time_us, beacon->time_us);
    wire->box = fill_box(&holder->box, &beacon->box);
    SET(wire, speed_mps, (float)beacon->speed_mps);
    if (!isnan(beacon->channel_gain_db))
        SET(wire, channel_gain_db, (float)beacon->channel_gain_db);
    if (!beacon->shares_sensor)
        SET(wire, shares_sensor, false);
    if (beacon->sensor_range_m != wire->sensor_range_m)
        SET(wire, sensor_range_m, (float)beacon->sensor_range_m);
    if (beacon->accepts_tiles)
        SET(wire, accepts_tiles, true);
    if (beacon->feature_format)
        SET(wire, feature_format, beacon->feature_format);
    wire->hints = holder->hints;
    for (size_t i = 0; i < beacon->hint_count && i < CMASS_MAX_HINTS; i++) {
        holder->hints[wire->n_hints++] = (int32_t)lroundf(beacon->hints[i].east_m * 10);
        holder->hints[wire->n_hints++] = (int32_t)lroundf(beacon->hints[i].north_m * 10);
    }
    return wire;
}

static Cmass__V1__Region *fill_region(struct wire_pull *holder, const struct cmass_region *region)
{
    Cmass__V1__Region *wire = &holder->region;
    *wire = (Cmass__V1__Region)CMASS__V1__REGION__INIT;
    switch (region->shape) {
    case CMASS_DISC:
        holder->disc = (Cmass__V1__Region__Disc)CMASS__V1__REGION__DISC__INIT;
        holder->disc.centre = codec_fill_position(&holder->anchor, &region->anchor);
        SET(&holder->disc, radius_m, (float)region->radius_m);
        wire->shape_case = CMASS__V1__REGION__SHAPE_DISC;
        wire->disc = &holder->disc;
        break;
    case CMASS_BOX:
        wire->shape_case = CMASS__V1__REGION__SHAPE_BOX;
        wire->box = fill_box(&holder->box, &(struct cmass_box){.centre = region->anchor,
                                                               .heading_deg = region->heading_deg,
                                                               .length_m = region->length_m,
                                                               .width_m = region->width_m});
        break;
    case CMASS_TILES:
        holder->tiles = (Cmass__V1__Tiles)CMASS__V1__TILES__INIT;
        holder->tiles.south_west = codec_fill_position(&holder->anchor, &region->anchor);
        SET(&holder->tiles, size_m, (float)region->tile_m);
        SET(&holder->tiles, columns, region->columns);
        SET(&holder->tiles, rows, region->rows);
        SET(&holder->tiles, mask,
            ((ProtobufCBinaryData){(size_t)codec_mask_size(region), (uint8_t *)region->mask}));
        wire->shape_case = CMASS__V1__REGION__SHAPE_TILES;
        wire->tiles = &holder->tiles;
        break;
    }
    return wire;
}

struct pull pull_of_grant(const struct cmass_grant *grant)
{
    return (struct pull){.station_id = grant->station_id,
                         .bandwidth_hz = grant->bandwidth_hz,
                         .offset_hz = grant->offset_hz,
                         .payload_bytes = grant->payload_bytes,
                         .deadline_us = grant->deadline_us,
                         .has_region = true,
                         .region = *grant->local_region,
                         .start_us = grant->start_us,
                         .duration_us = grant->duration_us,
                         .bursts = grant->bursts,
                         .burst_count = grant->burst_count,
                         .mcs = grant->mcs,
                         .subchannel_slots = grant->subchannel_slots};
}

static Cmass__V1__Burst *fill_burst(struct arena *arena, const struct cmass_burst *burst)
{
    Cmass__V1__Burst *wire = arena_take(arena, 1, sizeof *wire);
    if (!wire)
        return NULL;
    *wire = (Cmass__V1__Burst)CMASS__V1__BURST__INIT;
    SET(wire, start_us, burst->start_us);
    SET(wire, duration_us, burst->duration_us);
    SET(wire, bytes, burst->bytes);
    SET(wire, rate_kbit, burst->rate_kbit);
    return wire;
}

/* What this and the functions below return is void if the arena is exhausted. */
static Cmass__V1__PullRequest *fill_pull(struct arena *arena, const struct pull *pull)
{
    struct wire_pull *holder = arena_take(arena, 1, sizeof *holder);
    if (!holder)
        return NULL;
    Cmass__V1__PullRequest *wire = &holder->pull;
    *wire = (Cmass__V1__PullRequest)CMASS__V1__PULL_REQUEST__INIT;
    SET(wire, frame, pull->frame);
    SET(wire, station_id, pull->station_id);
    SET(wire, bandwidth_hz, pull->bandwidth_hz);
    SET(wire, offset_hz, pull->offset_hz);
    SET(wire, payload_bytes, pull->payload_bytes);
    SET(wire, deadline_us, pull->deadline_us);
    if (pull->has_region)
        wire->region = fill_region(holder, &pull->region);
    SET(wire, time_us, pull->time_us);
    SET(wire, requester_id, pull->requester_id);
    if (pull->upload_to && pull->upload_to[0])
        wire->upload_to = (char *)pull->upload_to;
    if (pull->duration_us) {
        SET(wire, start_us, pull->start_us);
        SET(wire, duration_us, pull->duration_us);
    }
    if (pull->has_user)
        wire->user = fill_box(&holder->user, &pull->user);
    if (pull->feature_format)
        SET(wire, feature_format, pull->feature_format);
    if (pull->subchannel_slots) {
        SET(wire, mcs, pull->mcs);
        SET(wire, subchannel_slots, pull->subchannel_slots);
    }
    wire->n_bursts = pull->burst_count;
    wire->bursts = arena_take(arena, wire->n_bursts, sizeof(void *));
    for (size_t i = 0; i < wire->n_bursts && !arena->exhausted; i++)
        wire->bursts[i] = fill_burst(arena, &pull->bursts[i]);
    return wire;
}

static Cmass__V1__PullRequest **fill_list(struct arena *arena, const struct pull *pulls,
                                          size_t count)
{
    Cmass__V1__PullRequest **list = arena_take(arena, count, sizeof(void *));
    for (size_t i = 0; i < count && !arena->exhausted; i++)
        list[i] = fill_pull(arena, &pulls[i]);
    return list;
}

#define LEAVE_OUT(wire, first, field) ((wire)->has_##field = (wire)->field != (first)->field)

/* The pulls are of one frame, so their users differ in form at most. */
static Cmass__V1__Pulls *fill_pulls(struct arena *arena, Cmass__V1__Pulls *wire,
                                    const struct pulls *all)
{
    *wire = (Cmass__V1__Pulls)CMASS__V1__PULLS__INIT;
    wire->n_pulls = all->count;
    wire->pulls = fill_list(arena, all->pulls, all->count);
    for (size_t i = 1; i < all->count && !arena->exhausted; i++) {
        const Cmass__V1__PullRequest *first = wire->pulls[0];
        Cmass__V1__PullRequest *later = wire->pulls[i];
        LEAVE_OUT(later, first, frame);
        LEAVE_OUT(later, first, bandwidth_hz);
        LEAVE_OUT(later, first, offset_hz);
        LEAVE_OUT(later, first, deadline_us);
        LEAVE_OUT(later, first, time_us);
        LEAVE_OUT(later, first, requester_id);
        LEAVE_OUT(later, first, feature_format);
        if (later->upload_to && first->upload_to && strcmp(later->upload_to, first->upload_to) == 0)
            later->upload_to = NULL;
        if (first->user && all->pulls[i].user.centre.form == all->pulls[0].user.centre.form)
            later->user = NULL;
    }
    return wire;
}

static Cmass__V1__Schedule *fill_schedule(struct arena *arena, Cmass__V1__Schedule *wire,
                                          const struct schedule_part *schedule)
{
    *wire = (Cmass__V1__Schedule)CMASS__V1__SCHEDULE__INIT;
    SET(wire, frame, schedule->frame);
    SET(wire, time_us, schedule->time_us);
    SET(wire, budget_hz, schedule->budget_hz);
    SET(wire, part, schedule->part);
    SET(wire, parts, schedule->parts);
    SET(wire, beacons_read, schedule->beacons_read);
    if (schedule->request_us)
        SET(wire, request_us, schedule->request_us);
    wire->n_grants = schedule->grant_count;
    wire->grants = fill_list(arena, schedule->grants, schedule->grant_count);
    return wire;
}

static Cmass__V1__Detection *fill_detection(struct arena *arena,
                                            const struct cmass_detection *detection)
{
    struct wire_detection *holder = arena_take(arena, 1, sizeof *holder);
    Cmass__V1__Detection__Pair *pairs = arena_take(arena, detection->jointly_count, sizeof *pairs);
    Cmass__V1__Detection__Pair **list = arena_take(arena, detection->jointly_count, sizeof(void *));
    if (!holder || !pairs || !list)
        return NULL;
    Cmass__V1__Detection *wire = &holder->detection;
    *wire = (Cmass__V1__Detection)CMASS__V1__DETECTION__INIT;
    SET(wire, track_id, detection->track_id);
    SET(wire, kind, (Cmass__V1__Detection__Kind)detection->kind);
    wire->box = fill_box(&holder->box, &detection->box);
    wire->n_alone = detection->alone_count;
    wire->alone = (uint32_t *)detection->alone;
    wire->n_listed = detection->listed_count;
    wire->listed = (uint32_t *)detection->listed;
    wire->n_jointly = detection->jointly_count;
    wire->jointly = list;
    for (size_t i = 0; i < detection->jointly_count; i++) {
        pairs[i] = (Cmass__V1__Detection__Pair)CMASS__V1__DETECTION__PAIR__INIT;
        SET(&pairs[i], first, detection->jointly[i].first);
        SET(&pairs[i], second, detection->jointly[i].second);
        list[i] = &pairs[i];
    }
    return wire;
}

static Cmass__V1__Receipt *fill_receipt(struct arena *arena, const struct cmass_receipt *receipt)
{
    Cmass__V1__Receipt *wire = arena_take(arena, 1, sizeof *wire);
    if (!wire)
        return NULL;
    *wire = (Cmass__V1__Receipt)CMASS__V1__RECEIPT__INIT;
    SET(wire, station_id, receipt->station_id);
    SET(wire, bytes, receipt->bytes);
    SET(wire, first_us, receipt->first_us);
    SET(wire, last_us, receipt->last_us);
    return wire;
}

static Cmass__V1__ReplayReport *fill_report(struct arena *arena, Cmass__V1__ReplayReport *wire,
                                            const struct report_part *part)
{
    const struct cmass_report *report = &part->report;
    *wire = (Cmass__V1__ReplayReport)CMASS__V1__REPLAY_REPORT__INIT;
    SET(wire, frame, report->frame);
    wire->n_delivered = report->delivered_count;
    wire->delivered = (uint32_t *)report->delivered;
    wire->n_unused = report->unused_count;
    wire->unused = (uint32_t *)report->unused;
    if (part->part != 0 || part->parts != 1) {
        SET(wire, part, part->part);
        SET(wire, parts, part->parts);
    }
    if (!report->pairs_replayed)
        SET(wire, pairs_replayed, false);
    if (report->ignores_uploads)
        SET(wire, ignores_uploads, true);
    if (report->tracker_epoch)
        SET(wire, tracker_epoch, report->tracker_epoch);
    wire->n_listing = report->listing_count;
    wire->listing = (uint32_t *)report->listing;
    wire->n_receipts = report->receipt_count;
    wire->receipts = arena_take(arena, wire->n_receipts, sizeof(void *));
    for (size_t i = 0; i < wire->n_receipts && !arena->exhausted; i++)
        wire->receipts[i] = fill_receipt(arena, &report->receipts[i]);
    wire->n_detections = report->detection_count;
    wire->detections = arena_take(arena, wire->n_detections, sizeof(void *));
    for (size_t i = 0; i < wire->n_detections && !arena->exhausted; i++)
        wire->detections[i] = fill_detection(arena, &report->detections[i]);
    return arena->exhausted ? NULL : wire;
}

static Cmass__V1__Budget *fill_budget(Cmass__V1__Budget *wire, const struct budget *budget)
{
    *wire = (Cmass__V1__Budget)CMASS__V1__BUDGET__INIT;
    SET(wire, bandwidth_hz, budget->bandwidth_hz);
    if (budget->expires)
        SET(wire, valid_ms, budget->valid_ms);
    return wire;
}

static Cmass__V1__Tick *fill_tick(Cmass__V1__Tick *wire, const struct tick *tick)
{
    *wire = (Cmass__V1__Tick)CMASS__V1__TICK__INIT;
    SET(wire, frame, tick->frame);
    SET(wire, time_us, tick->time_us);
    return wire;
}

size_t codec_encode(struct codec *codec, const struct message *message, uint8_t *bytes,
                    size_t capacity)
{
    union {
        struct wire_beacon beacon;
        Cmass__V1__Pulls pulls;
        Cmass__V1__Schedule schedule;
        Cmass__V1__ReplayReport report;
        Cmass__V1__Budget budget;
        Cmass__V1__Tick tick;
    } body;
    struct arena *arena = &codec->encoding;
    arena_clear(arena, ARENA_SIZE);
    Cmass__V1__Envelope wire = CMASS__V1__ENVELOPE__INIT;
    switch (message->type) {
    case MESSAGE_BEACON:
        wire.body_case = CMASS__V1__ENVELOPE__BODY_BEACON;
        wire.beacon = fill_beacon(&body.beacon, &message->beacon);
        break;
    case MESSAGE_PULL:
        wire.body_case = CMASS__V1__ENVELOPE__BODY_PULL;
        wire.pull = fill_pull(arena, &message->pull);
        break;
    case MESSAGE_PULLS:
        wire.body_case = CMASS__V1__ENVELOPE__BODY_PULLS;
        wire.pulls = fill_pulls(arena, &body.pulls, &message->pulls);
        break;
    case MESSAGE_SCHEDULE:
        wire.body_case = CMASS__V1__ENVELOPE__BODY_SCHEDULE;
        wire.schedule = fill_schedule(arena, &body.schedule, &message->schedule);
        break;
    case MESSAGE_REPORT:
        wire.body_case = CMASS__V1__ENVELOPE__BODY_REPORT;
        wire.report = fill_report(arena, &body.report, &message->report);
        break;
    case MESSAGE_BUDGET:
        wire.body_case = CMASS__V1__ENVELOPE__BODY_BUDGET;
        wire.budget = fill_budget(&body.budget, &message->budget);
        break;
    case MESSAGE_TICK:
        wire.body_case = CMASS__V1__ENVELOPE__BODY_TICK;
        wire.tick = fill_tick(&body.tick, &message->tick);
        break;
    }
    if (arena->exhausted)
        return 0;
    size_t size = cmass__v1__envelope__get_packed_size(&wire);
    if (size > capacity)
        return 0;
    return bytes ? cmass__v1__envelope__pack(&wire, bytes) : size;
}
