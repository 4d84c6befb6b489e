/* `schedule` and `explain`. Grants are read from the Schedule as it was sent. */
#include "engine/report/listing.h"

/* Walks the parts of the last Schedule, from a cursor of 0. */
static bool next_part(const struct engine *engine, size_t *cursor, struct schedule_part *part)
{
    size_t size;
    const uint8_t *bytes = outbox_next_part(&engine->outbox, cursor, &size);
    struct message message;
    if (!bytes || codec_decode(engine->codec, bytes, size, &message) != DROP_NONE)
        return false;
    *part = message.schedule;
    return true;
}

static bool has_tile(const struct cmass_region *region, uint64_t tile)
{
    return region->mask[tile / 8] >> tile % 8 & 1;
}

static uint64_t count_tiles(const struct cmass_region *region)
{
    uint64_t count = 0;
    for (uint64_t tile = 0; tile < (uint64_t)region->columns * region->rows; tile++)
        count += has_tile(region, tile);
    return count;
}

static void write_grant(const struct pull *grant, struct writer *writer)
{
    static const char *const shapes[] = {
        [CMASS_DISC] = "disc", [CMASS_BOX] = "box", [CMASS_TILES] = "tiles"};
    write_uint(writer, "bandwidth_hz", grant->bandwidth_hz);
    write_uint(writer, "offset_hz", grant->offset_hz);
    if (grant->duration_us) {
        write_uint(writer, "start_us", grant->start_us);
        write_uint(writer, "duration_us", grant->duration_us);
    }
    write_uint(writer, "payload_bytes", grant->payload_bytes);
    write_uint(writer, "deadline_us", grant->deadline_us);
    write_string(writer, "shape", shapes[grant->region.shape]);
    if (grant->region.shape == CMASS_TILES)
        write_uint(writer, "tiles", count_tiles(&grant->region));
    else
        write_null(writer, "tiles");
}

void report_schedule(const struct engine *engine, struct writer *writer)
{
    write_uint(writer, "frame", engine->run.frame);
    write_uint(writer, "time_us", engine->run.time_us);
    write_uint(writer, "budget_hz", engine->run.budget_hz);
    write_uint(writer, "granted_hz", engine->run.granted_hz);
    write_uint(writer, "unspent_hz", engine->run.budget_hz - engine->run.granted_hz);
    write_list(writer, "grants");
    struct schedule_part part;
    for (size_t cursor = 0; next_part(engine, &cursor, &part);) {
        for (size_t i = 0; i < part.grant_count; i++) {
            write_object(writer, NULL);
            write_uint(writer, "station_id", part.grants[i].station_id);
            write_grant(&part.grants[i], writer);
            write_end(writer);
        }
    }
    write_end(writer);
}

/* It holds until the codec decodes again. NULL if the station had none. */
static const struct pull *find_grant(const struct engine *engine, uint32_t station_id)
{
    struct schedule_part part;
    for (size_t cursor = 0; next_part(engine, &cursor, &part);)
        for (size_t i = 0; i < part.grant_count; i++)
            if (part.grants[i].station_id == station_id)
                return &part.grants[i];
    return NULL;
}

static bool find_station(const struct engine *engine, uint32_t station_id,
                         struct station_view *view)
{
    int slot = inspect_station_slot(engine->scheduler, station_id);
    return slot >= 0 && inspect_station(engine->scheduler, (size_t)slot, view);
}

static double total_of(const struct score *score)
{
    return score->actual + score->pending + score->uncertainty + score->staleness;
}

static void write_per_mhz(const char *name, const struct decision *decision, struct writer *writer)
{
    bool priced = decision->cost_hz != 0 && decision->cost_hz != UINT32_MAX;
    write_real(writer, name, priced ? total_of(&decision->score) / (decision->cost_hz / 1e6) : NAN,
               4);
}

static void write_score(const struct decision *decision, struct writer *writer)
{
    write_object(writer, "score");
    write_real(writer, "actual", decision->score.actual, 4);
    write_real(writer, "pending", decision->score.pending, 4);
    write_real(writer, "uncertainty", decision->score.uncertainty, 4);
    write_real(writer, "staleness", decision->score.staleness, 4);
    write_real(writer, "total", total_of(&decision->score), 4);
    write_per_mhz("per_mhz", decision, writer);
    write_end(writer);
}

static void write_rival(const struct engine *engine, const struct decision *decision,
                        struct writer *writer)
{
    struct station_view rival;
    if (!decision->has_rival || !find_station(engine, decision->rival_id, &rival)) {
        write_null(writer, "beaten_by");
        return;
    }
    write_object(writer, "beaten_by");
    write_uint(writer, "station_id", rival.station_id);
    write_string(writer, "verdict", verdict_name(rival.decision.verdict));
    write_cost(rival.decision.cost_hz, writer);
    write_real(writer, "score", total_of(&rival.decision.score), 4);
    write_per_mhz("score_per_mhz", &rival.decision, writer);
    write_end(writer);
}

static void write_partners(const struct engine *engine, uint32_t station_id, struct writer *writer)
{
    struct joint_view *joints;
    size_t count = list_joints(engine, writer, &joints);
    write_list(writer, "partners");
    for (size_t first = 0, end; first < count; first = end) {
        end = joints_of_pair_end(joints, count, first);
        struct cmass_pair pair = joints[first].pair;
        uint32_t partner_id = pair.first == station_id ? pair.second : pair.first;
        struct station_view partner;
        if ((pair.first != station_id && pair.second != station_id) ||
            !find_station(engine, partner_id, &partner))
            continue;
        write_object(writer, NULL);
        write_uint(writer, "station_id", partner_id);
        write_string(writer, "verdict", verdict_name(partner.decision.verdict));
        write_joint_tracks(joints, first, end, writer);
        write_end(writer);
    }
    write_end(writer);
}

static void write_link(const struct engine *engine, const struct station_view *view,
                       struct writer *writer)
{
    write_source(engine, view->station_id, writer);
    write_real(writer, "distance_m",
               vec_distance(view->footprint.centre, inspect_frame(engine->scheduler).antenna), 1);
    write_real(writer, "gain_db", view->decision.gain_db, 1);
    write_bool(writer, "gain_measured", view->gain_measured);
    write_cost(view->decision.cost_hz, writer);
    write_uint(writer, "budget_hz", engine->run.budget_hz);
}

bool report_explain(const struct engine *engine, uint32_t station_id, struct writer *writer)
{
    struct station_view view;
    if (!find_station(engine, station_id, &view))
        return false;
    const struct pull *grant = find_grant(engine, station_id);
    write_uint(writer, "station_id", station_id);
    write_uint(writer, "frame", engine->run.frame);
    write_bool(writer, "granted", grant != NULL);
    write_string(writer, "verdict", verdict_name(view.decision.verdict));
    write_string(writer, "reason", verdict_sentence(view.decision.verdict));
    write_link(engine, &view, writer);
    write_real(writer, "lambda", inspect_frame(engine->scheduler).lambda, 4);
    write_score(&view.decision, writer);
    write_rival(engine, &view.decision, writer);

    uint64_t *track_ids =
        writer_scratch(writer, engine->settings.params.max_tracks * sizeof *track_ids);
    size_t slot = (size_t)inspect_station_slot(engine->scheduler, station_id);
    if (track_ids)
        write_track_ids("alone", track_ids, inspect_alone(engine->scheduler, slot, track_ids),
                        writer);
    write_partners(engine, station_id, writer);

    if (grant) {
        write_object(writer, "grant");
        write_grant(grant, writer);
        write_end(writer);
    } else {
        write_null(writer, "grant");
    }
    return true;
}
