#include "lib/inspect.h"

#include "lib/radio/radio.h"
#include "lib/scheduler.h"

static const struct {
    const char *name;
    const char *sentence;
} verdicts[] = {
    [VERDICT_OWN_SENSOR] = {"own_sensor", "it is the user's own sensor, always fused and free"},
    [VERDICT_NEWCOMER] = {"newcomer", "granted, because it had never been scheduled"},
    [VERDICT_PICKED] = {"picked", "granted on its score for its cost"},
    [VERDICT_OUTBID] = {"outbid", "others went first, and what they left was too little"},
    [VERDICT_MAX_GRANTS] = {"max_grants", "others went first, and took all of max_grants"},
    [VERDICT_OVER_BUDGET] = {"over_budget", "its upload costs more than the whole budget"},
    [VERDICT_WEAK_LINK] = {"weak_link", "its link is too weak for the upload on any bandwidth"},
    [VERDICT_OUT_OF_RANGE] = {"out_of_range", "it is beyond the radio's range"},
    [VERDICT_SILENT] = {"silent", "it has missed three beacons"},
    [VERDICT_NOT_SHARING] = {"not_sharing", "it offers no sensor"},
    [VERDICT_NO_USER] = {"no_user", "the user's own beacons are missing, so there is no region"},
    [VERDICT_OTHER_FORMAT] = {"other_format", "its features are not in the user's format"},
    [VERDICT_BACKED_OFF] = {"backed_off", "its last uploads never came, so it waits for a retry"},
    [VERDICT_HELD] = {"held", "its source has used up its claim, until its stations deliver"},
    [VERDICT_NOT_WORTH] = {"not_worth", "its data would add next to nothing"},
    [VERDICT_GATE_CLOSED] = {"gate_closed", "congestion control keeps it silent for too long"},
    [VERDICT_LENT] = {"lent", "a neighbouring unit may ask it"},
};

const char *verdict_name(enum verdict verdict)
{
    return verdicts[verdict].name;
}

const char *verdict_sentence(enum verdict verdict)
{
    return verdicts[verdict].sentence;
}

struct frame_view inspect_frame(const struct cmass *scheduler)
{
    const struct model *model = &scheduler->model;
    struct frame_view view = {
        .has_region = model->has_region,
        .region = model->region,
        .antenna = model->antenna,
        .lambda = scheduler->plan.lambda,
        .objects = model->track_slots.count,
        .uploads = model->uploads,
        .chance_loss = air_chance_loss(&model->air),
        .tracks_dropped = model->tracks_dropped,
        .tracks_jumped = model->tracks_jumped,
        .pairs_dropped = model->topology.joints_dropped,
    };
    for (uint32_t age = model->frames.count; age-- > 0;) {
        if (model->frames.recent[age].reported) {
            view.has_report = true;
            view.reported_frame = model->frames.recent[age].number;
        }
    }
    FOR_EACH_SLOT (slot, &model->station_slots) {
        const struct station *station = &model->stations[slot];
        view.vehicles += station->beacons;
        if (!bits_has(model->looking, slot) || model_is_own(model, slot))
            continue;
        view.covs++;
        if (station->decision.cost != RADIO_UNAFFORDABLE)
            view.asked_hz += station->decision.cost;
    }
    return view;
}

const struct cmass_params *inspect_params(const struct cmass *scheduler)
{
    return &scheduler->model.params;
}

const struct cmass_schedule *inspect_schedule(const struct cmass *scheduler)
{
    return scheduler->has_schedule ? &scheduler->plan.schedule : NULL;
}

int inspect_station_slot(const struct cmass *scheduler, uint32_t station_id)
{
    size_t slot = slots_find(&scheduler->model.station_slots, station_id);
    return slot == NO_SLOT ? -1 : (int)slot;
}

bool inspect_station(const struct cmass *scheduler, size_t slot, struct station_view *view)
{
    const struct model *model = &scheduler->model;
    if (!slots_has(&model->station_slots, slot))
        return false;
    const struct station *station = &model->stations[slot];
    int64_t age_us = station->beacons ? model_frame(model)->time_us - station->heard_us : 0;
    *view = (struct station_view){
        .station_id = station->id,
        .footprint = station->now,
        .speed_mps = station->speed_mps,
        .beacon_age_s = age_us > 0 ? (double)age_us / 1e6 : 0,
        .clock_error_s = (double)station->clock_error_us / 1e6,
        .beacons = station->beacons,
        .shares_sensor = station->shares_sensor,
        .accepts_tiles = station->accepts_tiles,
        .gain_measured = station->link.gain.measured,
        .ever_delivered = station->link.ever_delivered,
        .losses = station->link.losses,
        .wait_frames = link_wait_frames(&station->link),
        .liveness = link_liveness(&station->link),
        .throughput_mbit = station->link.throughput.measured
                               ? 8 * pow(10, station->link.throughput.latest_db / 10) /
                                     radio_upload_us(&model->params)
                               : NAN,
        .uploads = station->link.counts,
        .decision = station->decision,
    };
    return true;
}

bool inspect_track(const struct cmass *scheduler, size_t slot, struct track_view *view)
{
    const struct model *model = &scheduler->model;
    if (!slots_has(&model->track_slots, slot))
        return false;
    const struct track *track = &model->tracks[slot];
    *view = (struct track_view){
        .track_id = track->id,
        .kind = track->kind,
        .footprint = track->now,
        .velocity_mps = track->velocity_mps,
        .weight = model->weights[slot],
        .is_station = track->is_station,
        .detected_frame = track->detected_frame,
        .detected = track->footprint,
    };
    return true;
}

bool inspect_frame_is_open(const struct cmass *scheduler, uint64_t frame)
{
    uint32_t age;
    const struct frames *frames = &scheduler->model.frames;
    return frames_find(frames, frame, &age) && !frames->recent[age].reported;
}

size_t inspect_alone(const struct cmass *scheduler, size_t slot, uint64_t *track_ids)
{
    const struct model *model = &scheduler->model;
    size_t count = 0;
    FOR_EACH_BIT (track, topology_alone(&model->topology, slot), model->track_slots.words)
        track_ids[count++] = model->tracks[track].id;
    return count;
}

size_t inspect_joint_count(const struct cmass *scheduler)
{
    return scheduler->model.topology.joint_count;
}

struct joint_view inspect_joint(const struct cmass *scheduler, size_t index)
{
    const struct model *model = &scheduler->model;
    struct joint joint = model->topology.joints[index];
    uint32_t first = model->stations[joint.first].id;
    uint32_t second = model->stations[joint.second].id;
    return (struct joint_view){
        .pair = {first < second ? first : second, first < second ? second : first},
        .track_id = model->tracks[joint.track].id,
    };
}

size_t inspect_newcomer_count(const struct cmass *scheduler)
{
    bool forecasts = scheduler->model.params.policy == CMASS_POLICY_FORECAST;
    return forecasts && scheduler->model.has_region
               ? scheduler->forecast.beliefs.ground.watched_count
               : 0;
}

struct newcomer_view inspect_newcomer(const struct cmass *scheduler, size_t index)
{
    const struct ground *ground = &scheduler->forecast.beliefs.ground;
    const struct watched *watched = &ground->watched[index];
    return (struct newcomer_view){
        .centre = grid_to_plane(&ground->grid, cell_middle(&ground->grid, watched->cell)),
        .size_m = ground->grid.cell_m,
        .mass = cell_undetected(watched, SIZE_VRU) + cell_undetected(watched, SIZE_VEHICLE),
        .rate = watched->rate[SIZE_VRU] + watched->rate[SIZE_VEHICLE],
    };
}

size_t inspect_longest_mask(const struct cmass *scheduler)
{
    const struct cmass_params *params = &scheduler->model.params;
    size_t side = tiling_side(params);
    return params->grants == CMASS_GRANT_TILES ? (side * side + 7) / 8 : 0;
}
