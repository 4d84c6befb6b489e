/* `explain`: why a station was or was not granted in the last frame. */
#include "engine/report/listing.h"
#include "lib/radio/radio.h"

#define LISTED_NEWCOMERS 10

static bool find_station(const struct engine *engine, uint32_t station_id,
                         struct station_view *view)
{
    int slot = inspect_station_slot(engine->scheduler, station_id);
    return slot >= 0 && inspect_station(engine->scheduler, (size_t)slot, view);
}

static double total_of(const struct score *score)
{
    return score->actual + score->pending + score->uncertainty + score->staleness + score->tracked +
           score->unseen;
}

static void write_per_mhz(const char *name, const struct decision *decision, struct writer *writer)
{
    bool priced = decision->cost != 0 && decision->cost != RADIO_UNAFFORDABLE;
    write_real(writer, name, priced ? total_of(&decision->score) / (decision->cost / 1e6) : NAN, 4);
}

static bool forecasts(const struct engine *engine)
{
    return engine->settings.params.policy == CMASS_POLICY_FORECAST;
}

static void write_score(const struct engine *engine, const struct decision *decision,
                        struct writer *writer)
{
    write_object(writer, "score");
    if (forecasts(engine)) {
        write_real(writer, "tracked", decision->score.tracked, 4);
        write_real(writer, "unseen", decision->score.unseen, 4);
    } else {
        write_real(writer, "actual", decision->score.actual, 4);
        write_real(writer, "pending", decision->score.pending, 4);
        write_real(writer, "uncertainty", decision->score.uncertainty, 4);
        write_real(writer, "staleness", decision->score.staleness, 4);
    }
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
    write_cost(rival.decision.cost, writer);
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

static double channel_use_of(const struct engine *engine, uint32_t station_id)
{
    const struct cmass_schedule *schedule = inspect_schedule(engine->scheduler);
    for (size_t i = 0; schedule && i < schedule->grant_count; i++)
        if (schedule->grants[i]->station_id == station_id)
            return schedule->channel_use * schedule->grants[i]->share * schedule->budget_hz /
                   schedule->granted_hz;
    return 0;
}

static void write_link(const struct engine *engine, const struct station_view *view,
                       struct writer *writer)
{
    write_source(engine, view->station_id, writer);
    write_real(writer, "distance_m",
               vec_distance(view->footprint.centre, inspect_frame(engine->scheduler).antenna), 1);
    write_real(writer, "gain_db", view->decision.gain_db, 1);
    write_bool(writer, "gain_measured", view->gain_measured);
    write_bool(writer, "ever_delivered", view->ever_delivered);
    write_uint(writer, "uploads_lost", view->losses);
    write_uint(writer, "wait_frames", view->wait_frames);
    write_object(writer, "link");
    write_uint(writer, "uploads_delivered", view->uploads.delivered);
    write_uint(writer, "uploads_lost", view->uploads.lost);
    write_uint(writer, "bytes_received", view->uploads.bytes);
    write_real(writer, "channel_use", channel_use_of(engine, view->station_id), 4);
    write_real(writer, "liveness", view->liveness, 3);
    write_real(writer, "delivery_chance",
               view->decision.chance * (1 - inspect_frame(engine->scheduler).chance_loss), 3);
    write_real(writer, "throughput_mbit", view->throughput_mbit, 3);
    write_uint(writer, "gate_us", view->decision.link.gate_us);
    write_end(writer);
    write_cost(view->decision.cost, writer);
    write_uint(writer, "budget_hz", engine->run.budget_hz);
}

/* Each stretch of tiles along a row, by its south-west corner. */
static void write_tile_runs(const struct cmass_region *region, struct writer *writer)
{
    write_real(writer, "tile_m", region->tile_m, 2);
    write_list(writer, "tile_runs");
    for (uint32_t row = 0; row < region->rows; row++) {
        uint64_t row_start = (uint64_t)row * region->columns;
        for (uint32_t first = 0, end; first < region->columns; first = end + 1) {
            for (end = first; end < region->columns && has_tile(region, row_start + end);)
                end++;
            if (end == first)
                continue;
            write_object(writer, NULL);
            write_real(writer, "east_m", region->anchor.east_m + first * region->tile_m, 2);
            write_real(writer, "north_m", region->anchor.north_m + row * region->tile_m, 2);
            write_uint(writer, "tiles", end - first);
            write_end(writer);
        }
    }
    write_end(writer);
}

static void write_own_grant(const struct pull *grant, struct writer *writer)
{
    if (!grant) {
        write_null(writer, "grant");
        return;
    }
    write_object(writer, "grant");
    write_grant(grant, writer);
    if (grant->region.shape == CMASS_TILES)
        write_tile_runs(&grant->region, writer);
    write_end(writer);
}

static bool asks_for(const struct pull *grant, struct vec place)
{
    if (!grant || grant->region.shape != CMASS_TILES)
        return grant != NULL;
    const struct cmass_region *region = &grant->region;
    double column = floor((place.x - region->anchor.east_m) / region->tile_m);
    double row = floor((place.y - region->anchor.north_m) / region->tile_m);
    return column >= 0 && column < region->columns && row >= 0 && row < region->rows &&
           has_tile(region, (uint64_t)(row * region->columns + column));
}

/* Fills `likeliest` in falling order of mass, and returns how many there are. */
static size_t find_likeliest(const struct cmass *scheduler,
                             struct newcomer_view likeliest[LISTED_NEWCOMERS + 1])
{
    size_t count = 0;
    for (size_t i = 0; i < inspect_newcomer_count(scheduler); i++) {
        struct newcomer_view view = inspect_newcomer(scheduler, i);
        size_t at = count;
        for (; at > 0 && likeliest[at - 1].mass < view.mass; at--)
            likeliest[at] = likeliest[at - 1];
        likeliest[at] = view;
        count += count < LISTED_NEWCOMERS;
    }
    return count;
}

static void write_newcomers(const struct engine *engine, const struct pull *grant,
                            struct writer *writer)
{
    struct newcomer_view likeliest[LISTED_NEWCOMERS + 1];
    size_t count = find_likeliest(engine->scheduler, likeliest);
    write_list(writer, "expected_newcomers");
    for (size_t i = 0; i < count; i++) {
        write_object(writer, NULL);
        write_real(writer, "east_m", likeliest[i].centre.x, 1);
        write_real(writer, "north_m", likeliest[i].centre.y, 1);
        write_real(writer, "unseen", likeliest[i].mass, 5);
        write_real(writer, "if_unwatched", likeliest[i].rate, 5);
        write_bool(writer, "asked", asks_for(grant, likeliest[i].centre));
        write_end(writer);
    }
    write_end(writer);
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
    if (!forecasts(engine))
        write_real(writer, "lambda", inspect_frame(engine->scheduler).lambda, 4);
    write_score(engine, &view.decision, writer);
    write_rival(engine, &view.decision, writer);

    uint64_t *track_ids =
        writer_scratch(writer, engine->settings.params.max_tracks * sizeof *track_ids);
    size_t slot = (size_t)inspect_station_slot(engine->scheduler, station_id);
    if (track_ids)
        write_track_ids("alone", track_ids, inspect_alone(engine->scheduler, slot, track_ids),
                        writer);
    write_partners(engine, station_id, writer);
    write_own_grant(grant, writer);
    if (forecasts(engine))
        write_newcomers(engine, grant, writer);
    return true;
}
