/* The tables of what the forecast policy believes about each track, and awaits to hear of it. */
#include "lib/state/tables.h"

struct belief_row {
    uint64_t track_id;
    bool abandoned;
    float presence;
    uint8_t likelihood[LEVELS * sizeof(float)];
};

#define BELIEF(member) STATE_COLUMN(struct belief_row, member)
static const struct state_column belief_columns[] = {BELIEF(track_id), BELIEF(abandoned),
                                                     BELIEF(presence), BELIEF(likelihood)};

static void save_beliefs(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *track = &model->tracks[slot];
        if (!track->believed)
            continue;
        const struct track_belief *belief = &scheduler->forecast.beliefs.tracks[slot];
        struct belief_row row = {track->id, track->abandoned, belief->existence, {0}};
        pack_floats(row.likelihood, belief->likelihood, LEVELS);
        save_row(saving, &row);
    }
}

static enum cmass_result load_belief(struct cmass *scheduler, const void *data)
{
    const struct belief_row *row = data;
    size_t slot = slots_find(&scheduler->model.track_slots, row->track_id);
    struct track_belief belief = {.existence = row->presence};
    if (slot == NO_SLOT)
        return left_out_of(&scheduler->model.track_slots);
    if (!is_share(row->presence) ||
        !unpack_floats(belief.likelihood, row->likelihood, LEVELS, 1e-9, 1))
        return CMASS_INVALID;
    scheduler->model.tracks[slot].believed = true;
    scheduler->model.tracks[slot].abandoned = row->abandoned;
    scheduler->forecast.beliefs.tracks[slot] = belief;
    return CMASS_OK;
}

const struct state_part beliefs_part = {
    STATE_TABLE("forecast_tracks", belief_columns, struct belief_row), save_beliefs, load_belief};

struct view_row {
    uint64_t track_id;
    struct view_belief view;
    float tilt; /* Format 1 could give the bias a part that grows with the difficulty. */
};

#define VIEW(member) STATE_COLUMN_AS(#member, struct view_row, view.member)
static const struct state_column view_columns[] = {
    STATE_COLUMN(struct view_row, track_id),
    VIEW(station_id),
    VIEW(serial),
    VIEW(bias),
    STATE_COLUMN(struct view_row, tilt),
    STATE_COLUMN_AS("settled", struct view_row, view.explained),
    STATE_COLUMN_AS("open_shift", struct view_row, view.visible_shift),
};

static void save_views(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct view_belief *all = scheduler->forecast.beliefs.tracks[slot].views;
        for (size_t i = 0; model->tracks[slot].believed && i < VIEWS_A_TRACK && all[i].known; i++)
            save_row(saving, &(struct view_row){model->tracks[slot].id, all[i], 0});
    }
}

static enum cmass_result load_view(struct cmass *scheduler, const void *data)
{
    const struct view_row *row = data;
    struct view_belief view = row->view;
    size_t slot = slots_find(&scheduler->model.track_slots, row->track_id);
    if (slot == NO_SLOT)
        return left_out_of(&scheduler->model.track_slots);
    if (!scheduler->model.tracks[slot].believed || !is_points(view.bias) || !is_share(row->tilt) ||
        !is_share(view.explained) || !within(view.visible_shift, -2, 2))
        return CMASS_INVALID;
    view.known = true;
    view.bias += row->tilt * PRIOR_DIFFICULTY;
    view_belief_keep(&scheduler->forecast.beliefs.tracks[slot], &view);
    return CMASS_OK;
}

const struct state_part views_part = {STATE_TABLE("forecast_views", view_columns, struct view_row),
                                      save_views, load_view};

static const struct state_column look_columns[] = {
    STATE_COLUMN(struct look, serial),
    STATE_COLUMN(struct look, station_id),
    STATE_COLUMN(struct look, track_id),
    STATE_COLUMN_AS("points", struct look, geometry.log_points),
    STATE_COLUMN_AS("shade", struct look, geometry.occlusion),
    STATE_COLUMN_OR("asked", struct look, asked, true),
};

static void save_looks(const struct cmass *scheduler, const struct saving *saving)
{
    const struct beliefs *beliefs = &scheduler->forecast.beliefs;
    for (size_t i = 0; i < beliefs->look_count; i++) {
        struct look look = beliefs->looks[i];
        look.geometry.occlusion = occlusion_to_stored(look.geometry.occlusion);
        if (look_is_awaited(&look, &scheduler->model.frames))
            save_row(saving, &look);
    }
}

static enum cmass_result load_look(struct cmass *scheduler, const void *data)
{
    struct look look = *(const struct look *)data;
    look.geometry.occlusion = occlusion_from_stored(look.geometry.occlusion);
    if (!is_points(look.geometry.log_points) || look.geometry.occlusion >= OCCLUSIONS)
        return CMASS_INVALID;
    beliefs_add_look(&scheduler->forecast.beliefs, look);
    return CMASS_OK;
}

const struct state_part looks_part = {STATE_TABLE("forecast_looks", look_columns, struct look),
                                      save_looks, load_look};
