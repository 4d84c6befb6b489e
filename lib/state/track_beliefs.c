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
        const struct track_belief *belief = &scheduler->forecast.knowledge.tracks[slot];
        struct belief_row row = {track->id, track->abandoned, belief->presence, {0}};
        pack_floats(row.likelihood, belief->likelihood, LEVELS);
        save_row(saving, &row);
    }
}

static enum cmass_result load_belief(struct cmass *scheduler, const void *data)
{
    const struct belief_row *row = data;
    size_t slot = slots_find(&scheduler->model.track_slots, row->track_id);
    struct track_belief belief = {.presence = row->presence};
    if (slot == NO_SLOT)
        return left_out_of(&scheduler->model.track_slots);
    if (!is_share(row->presence) ||
        !unpack_floats(belief.likelihood, row->likelihood, LEVELS, 1e-9, 1))
        return CMASS_INVALID;
    scheduler->model.tracks[slot].believed = true;
    scheduler->model.tracks[slot].abandoned = row->abandoned;
    scheduler->forecast.knowledge.tracks[slot] = belief;
    return CMASS_OK;
}

const struct state_part beliefs_part = {
    STATE_TABLE("forecast_tracks", belief_columns, struct belief_row), save_beliefs, load_belief};

static bool check_guess(struct guess guess)
{
    return is_points(guess.points) && guess.shade < SHADES;
}

struct acquaintance_row {
    uint64_t track_id;
    struct acquaintance acquaintance;
};

#define ACQUAINTANCE(member) STATE_COLUMN_AS(#member, struct acquaintance_row, acquaintance.member)
static const struct state_column acquaintance_columns[] = {
    STATE_COLUMN(struct acquaintance_row, track_id),
    ACQUAINTANCE(station_id),
    ACQUAINTANCE(serial),
    STATE_COLUMN_AS("points", struct acquaintance_row, acquaintance.guess.points),
    STATE_COLUMN_AS("shade", struct acquaintance_row, acquaintance.guess.shade),
    ACQUAINTANCE(bias),
    ACQUAINTANCE(tilt),
    ACQUAINTANCE(settled),
    ACQUAINTANCE(open_shift),
};

static void save_acquaintances(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct acquaintance *all = scheduler->forecast.knowledge.tracks[slot].acquaintances;
        for (size_t i = 0; model->tracks[slot].believed && i < ACQUAINTANCES && all[i].known; i++)
            save_row(saving, &(struct acquaintance_row){model->tracks[slot].id, all[i]});
    }
}

static enum cmass_result load_acquaintance(struct cmass *scheduler, const void *data)
{
    const struct acquaintance_row *row = data;
    struct acquaintance acquaintance = row->acquaintance;
    size_t slot = slots_find(&scheduler->model.track_slots, row->track_id);
    if (slot == NO_SLOT)
        return left_out_of(&scheduler->model.track_slots);
    if (!scheduler->model.tracks[slot].believed || !check_guess(acquaintance.guess) ||
        !is_points(acquaintance.bias) || !is_share(acquaintance.tilt) ||
        !is_share(acquaintance.settled) || !within(acquaintance.open_shift, -2, 2))
        return CMASS_INVALID;
    acquaintance.known = true;
    acquaintance_keep(&scheduler->forecast.knowledge.tracks[slot], acquaintance);
    return CMASS_OK;
}

const struct state_part acquaintances_part = {
    STATE_TABLE("forecast_views", acquaintance_columns, struct acquaintance_row),
    save_acquaintances, load_acquaintance};

static const struct state_column look_columns[] = {
    STATE_COLUMN(struct look, serial),
    STATE_COLUMN(struct look, station_id),
    STATE_COLUMN(struct look, track_id),
    STATE_COLUMN_AS("points", struct look, guess.points),
    STATE_COLUMN_AS("shade", struct look, guess.shade),
};

static void save_looks(const struct cmass *scheduler, const struct saving *saving)
{
    const struct knowledge *knowledge = &scheduler->forecast.knowledge;
    for (size_t i = 0; i < knowledge->look_count; i++)
        if (look_is_awaited(&knowledge->looks[i], &scheduler->model.frames))
            save_row(saving, &knowledge->looks[i]);
}

static enum cmass_result load_look(struct cmass *scheduler, const void *data)
{
    const struct look *look = data;
    if (!check_guess(look->guess))
        return CMASS_INVALID;
    knowledge_add_look(&scheduler->forecast.knowledge, *look);
    return CMASS_OK;
}

const struct state_part looks_part = {STATE_TABLE("forecast_looks", look_columns, struct look),
                                      save_looks, load_look};
