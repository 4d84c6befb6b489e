/* `vehicles`, `objects` and `topology`. */
#include "engine/report/listing.h"

void report_vehicles(const struct engine *engine, struct writer *writer)
{
    struct listed *stations;
    size_t count = list_stations(engine, writer, &stations);
    write_list(writer, "vehicles");
    for (size_t i = 0; i < count; i++) {
        struct station_view view;
        if (!inspect_station(engine->scheduler, stations[i].slot, &view) || !view.beacons)
            continue;
        write_object(writer, NULL);
        write_uint(writer, "station_id", view.station_id);
        write_footprint(writer, &view.footprint, view.speed_mps);
        write_real(writer, "age_s", view.beacon_age_s, 1);
        write_bool(writer, "shares_sensor", view.shares_sensor);
        write_string(writer, "verdict", verdict_name(view.decision.verdict));
        write_end(writer);
    }
    write_end(writer);
}

void report_objects(const struct engine *engine, struct writer *writer)
{
    struct listed *tracks;
    size_t count = list_tracks(engine, writer, &tracks);
    write_list(writer, "objects");
    for (size_t i = 0; i < count; i++) {
        struct track_view view;
        if (!inspect_track(engine->scheduler, tracks[i].slot, &view))
            continue;
        write_object(writer, NULL);
        write_uint(writer, "track_id", view.track_id);
        write_string(writer, "kind", kind_name(view.kind));
        write_footprint(writer, &view.footprint, vec_length(view.velocity_mps));
        write_real(writer, "weight", view.weight, 3);
        write_bool(writer, "beacons", view.is_station);
        write_uint(writer, "detected_frame", view.detected_frame);
        write_end(writer);
    }
    write_end(writer);
}

static void write_alone(const struct engine *engine, struct writer *writer)
{
    struct listed *stations;
    size_t count = list_stations(engine, writer, &stations);
    uint64_t *track_ids =
        writer_scratch(writer, engine->settings.params.max_tracks * sizeof *track_ids);
    write_list(writer, "alone");
    for (size_t i = 0; track_ids && i < count; i++) {
        size_t tracks = inspect_alone(engine->scheduler, stations[i].slot, track_ids);
        if (tracks == 0)
            continue;
        write_object(writer, NULL);
        write_uint(writer, "station_id", stations[i].id);
        write_track_ids("track_ids", track_ids, tracks, writer);
        write_end(writer);
    }
    write_end(writer);
}

static void write_jointly(const struct engine *engine, struct writer *writer)
{
    struct joint_view *joints;
    size_t count = list_joints(engine, writer, &joints);
    write_list(writer, "jointly");
    for (size_t first = 0, end; first < count; first = end) {
        end = joints_of_pair_end(joints, count, first);
        write_object(writer, NULL);
        write_uint(writer, "first", joints[first].pair.first);
        write_uint(writer, "second", joints[first].pair.second);
        write_joint_tracks(joints, first, end, writer);
        write_end(writer);
    }
    write_end(writer);
}

void report_topology(const struct engine *engine, struct writer *writer)
{
    write_alone(engine, writer);
    write_jointly(engine, writer);
}
