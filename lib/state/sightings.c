/* The tables of who sees and detects what. */
#include "lib/state/tables.h"

struct sighting_row {
    uint32_t station_id;
    uint64_t track_id;
    bool in_sight;
    bool alone;
    bool uncertain;
    uint32_t uncertain_frames; /* Run since it came into sight, modulo 65,536. */
    bool listed;
    uint32_t unnamed_frames; /* Run since the list named it, modulo 256. */
};

#define SIGHTING(member) STATE_COLUMN(struct sighting_row, member)
static const struct state_column sighting_columns[] = {
    SIGHTING(station_id), SIGHTING(track_id),         SIGHTING(in_sight), SIGHTING(alone),
    SIGHTING(uncertain),  SIGHTING(uncertain_frames), SIGHTING(listed),   SIGHTING(unnamed_frames),
};

static struct sighting_row sighting_of(const struct model *model, size_t station, size_t track)
{
    const struct topology *topology = &model->topology;
    struct sighting_row row = {
        .station_id = model->stations[station].id,
        .track_id = model->tracks[track].id,
        .in_sight = bits_has(topology_in_sight(topology, station), track),
        .alone = bits_has(topology_alone(topology, station), track),
        .uncertain = bits_has(topology_uncertain(topology, station), track),
        .listed = bits_has(topology_listed(topology, station), track),
    };
    if (row.listed)
        row.unnamed_frames =
            (uint8_t)(model->frames.serial - topology_named(topology, station)[track]);
    if (row.uncertain)
        row.uncertain_frames =
            (uint16_t)(model->frames.serial - topology_entered(topology, station)[track]);
    return row;
}

static void save_sightings(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    const struct topology *topology = &model->topology;
    FOR_EACH_SLOT (station, &model->station_slots) {
        for (size_t word = 0; word < model->track_slots.words; word++) {
            uint64_t any = topology_in_sight(topology, station)[word] |
                           topology_alone(topology, station)[word] |
                           topology_uncertain(topology, station)[word] |
                           topology_listed(topology, station)[word];
            while (any) {
                struct sighting_row row = sighting_of(model, station, bits_pop(&any, word));
                save_row(saving, &row);
            }
        }
    }
}

static enum cmass_result load_sighting(struct cmass *scheduler, const void *data)
{
    const struct sighting_row *row = data;
    struct model *model = &scheduler->model;
    struct topology *topology = &model->topology;
    size_t station = slots_find(&model->station_slots, row->station_id);
    size_t track = slots_find(&model->track_slots, row->track_id);
    if (station == NO_SLOT || track == NO_SLOT)
        return left_out_of(station == NO_SLOT ? &model->station_slots : &model->track_slots);
    bits_put(topology_in_sight(topology, station), track, row->in_sight);
    bits_put(topology_alone(topology, station), track, row->alone);
    bits_put(topology_uncertain(topology, station), track, row->uncertain);
    topology_entered(topology, station)[track] =
        (uint16_t)(model->frames.serial - row->uncertain_frames);
    bits_put(topology_listed(topology, station), track, row->listed);
    topology_named(topology, station)[track] =
        (uint8_t)(model->frames.serial - row->unnamed_frames);
    model->tracks[track].listers += row->listed;
    return CMASS_OK;
}

const struct state_part sightings_part = {
    STATE_TABLE("sightings", sighting_columns, struct sighting_row), save_sightings, load_sighting};

struct joint_row {
    uint32_t first_id;
    uint32_t second_id;
    uint64_t track_id;
};

static const struct state_column joint_columns[] = {
    STATE_COLUMN(struct joint_row, first_id),
    STATE_COLUMN(struct joint_row, second_id),
    STATE_COLUMN(struct joint_row, track_id),
};

static void save_joints(const struct cmass *scheduler, const struct saving *saving)
{
    for (size_t i = 0; i < inspect_joint_count(scheduler); i++) {
        struct joint_view joint = inspect_joint(scheduler, i);
        save_row(saving, &(struct joint_row){joint.pair.first, joint.pair.second, joint.track_id});
    }
}

static enum cmass_result load_joint(struct cmass *scheduler, const void *data)
{
    const struct joint_row *row = data;
    struct model *model = &scheduler->model;
    size_t first = slots_find(&model->station_slots, row->first_id);
    size_t second = slots_find(&model->station_slots, row->second_id);
    size_t track = slots_find(&model->track_slots, row->track_id);
    if (first == NO_SLOT || second == NO_SLOT || track == NO_SLOT)
        return left_out_of(track == NO_SLOT ? &model->track_slots : &model->station_slots);
    if (first != second)
        topology_add_joint(&model->topology, first, second, track);
    return valid_if(first != second);
}

const struct state_part joints_part = {
    STATE_TABLE("joint_detections", joint_columns, struct joint_row), save_joints, load_joint};
