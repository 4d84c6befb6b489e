/*
 * A post is there without a break, and a lane is empty now and then, however long its queues. So
 * each cell remembers for how long it has been hit with no long gap, and not merely how often.
 */
#include "perception/detect/background.h"

#include <stdlib.h>
#include <string.h>

#define BANDS 4 /* Of height: a cell is one band of one square. */
#define BAND_LAYERS (LAYERS / BANDS)
#define MAX_CELLS (1 << 16)
#define GAP_S 8.0f       /* A cell that is not hit for so long starts anew. */
#define FORGET_S 45.0f   /* The same for background, which a bus may hide for a while. */
#define FIRST_S 10.0f    /* For what was there from the start, and is like no road user. */
#define CLUTTER_S 180.0f /* For what is not listed: longer than a red light. */
#define PARKED_S 900.0f  /* For what is listed. */
#define KNOCKED_S 3.0f
#define MAX_STEP_S 1.0f /* A longer time between sweeps counts as this. */

/* In `marks`, above a bit for each band that is background. They last for one call. */
enum {
    MARK_FAINT = 1 << BANDS,
    MARK_LISTED = 2 << BANDS
};

struct background_cell {
    uint32_t key; /* Its square times BANDS, and its band. */
    float age_s;
    float gap_s;
    float hit_s;
    float unlisted_s;
    bool is_first; /* It dates from the start, and nothing was ever found on it. */
    bool is_background;
};

struct background {
    struct background_cell cells[2][MAX_CELLS]; /* By key. They take turns. */
    int current;
    size_t count;
    uint8_t marks[COLUMN_SIDE * COLUMN_SIDE];
    struct voxel_column found[4 * CLUSTER_MAX_COLUMNS];
    uint64_t time_us;
    float watched_s;
    float share; /* Of the last sweep's columns: those that were all background. */
    float usual_share;
    float strange_s;
    uint64_t resets;
};

struct background *background_new(void)
{
    return calloc(1, sizeof(struct background));
}

void background_free(struct background *background)
{
    free(background);
}

static uint32_t band_layers(uint32_t band)
{
    return ((1u << BAND_LAYERS) - 1) << band * BAND_LAYERS;
}

void background_subtract(struct background *background, const struct column_grid *sweep,
                         struct column_grid *rest)
{
    rest->count = 0;
    rest->sensor = sweep->sensor;
    for (uint32_t i = 0; i < sweep->count; i++) {
        struct voxel_column column = sweep->all[i];
        /* Noise and wind carry a point into the next square. SCENE_REACH_M keeps this in bounds. */
        const uint8_t *mark = &background->marks[column.square];
        unsigned bands = mark[0] | mark[-1] | mark[1] | mark[-COLUMN_SIDE] | mark[COLUMN_SIDE];
        for (uint32_t band = 0; band < BANDS; band++)
            column.layers &= bands >> band & 1 ? ~band_layers(band) : ~0u;
        if (column.layers)
            rest->all[rest->count++] = column;
    }
    columns_index(rest);
    background->share = sweep->count ? 1 - (float)rest->count / (float)sweep->count : 0;
}

static void set_background(struct background *background, struct background_cell *cell,
                           bool is_background)
{
    uint8_t *mark = &background->marks[cell->key / BANDS], bit = (uint8_t)(1 << cell->key % BANDS);
    *mark = (uint8_t)(is_background ? *mark | bit : *mark & ~bit);
    cell->is_background = is_background;
}

/* False if the cell is to be forgotten. */
static bool age(struct background *background, struct background_cell *cell, bool is_hit,
                float step_s)
{
    cell->gap_s = is_hit ? 0 : cell->gap_s + step_s;
    if (cell->is_background) {
        if (cell->gap_s > FORGET_S)
            set_background(background, cell, false);
        return cell->is_background;
    }
    cell->age_s += step_s;
    if (is_hit) {
        uint8_t mark = background->marks[cell->key / BANDS];
        cell->hit_s += step_s;
        cell->unlisted_s += mark & MARK_LISTED ? 0 : step_s;
        cell->is_first &= !(mark & (MARK_FAINT | MARK_LISTED));
    }
    /* Something that is missed now and then is still a road user. */
    bool is_clutter =
        cell->unlisted_s >= 0.15f * cell->age_s && cell->unlisted_s >= 0.8f * cell->hit_s;
    if ((is_clutter && cell->age_s >= (cell->is_first ? FIRST_S : CLUTTER_S)) ||
        (cell->age_s >= PARKED_S && cell->hit_s >= 0.7f * cell->age_s))
        set_background(background, cell, true);
    return cell->is_background || (cell->gap_s <= GAP_S && cell->age_s < PARKED_S);
}

static void age_all(struct background *background, const struct column_grid *sweep, float step_s)
{
    struct background_cell *old = background->cells[background->current],
                           *end = old + background->count;
    struct background_cell *kept = background->cells[background->current ^= 1];
    size_t count = 0, room = MAX_CELLS - background->count;
    for (uint32_t i = 0; i < sweep->count * BANDS; i++) {
        const struct voxel_column *column = &sweep->all[i / BANDS];
        if (!(column->layers & band_layers(i % BANDS)))
            continue;
        uint32_t key = column->square * BANDS + i % BANDS;
        for (; old < end && old->key < key; old++) {
            if (age(background, old, false, step_s))
                kept[count++] = *old;
        }
        struct background_cell cell = {key, .is_first = background->watched_s < 2};
        if (old < end && old->key == key)
            cell = *old++;
        else if (room > 0)
            room--;
        else
            continue;
        if (age(background, &cell, true, step_s))
            kept[count++] = cell;
    }
    for (; old < end; old++) {
        if (age(background, old, false, step_s))
            kept[count++] = *old;
    }
    background->count = count;
}

/* The pole was knocked, or its surroundings have changed: what was learned would only mislead. */
static void check_fit(struct background *background, float step_s)
{
    bool is_strange = background->share < 0.5f * background->usual_share;
    background->strange_s = is_strange ? background->strange_s + step_s : 0;
    if (!is_strange)
        background->usual_share += (background->share - background->usual_share) * step_s / 30;
    if (background->strange_s < KNOCKED_S)
        return;
    for (size_t i = 0; i < background->count; i++)
        set_background(background, &background->cells[background->current][i], false);
    background->count = 0;
    background->watched_s = background->usual_share = background->strange_s = 0;
    background->resets++;
}

void background_learn(struct background *background, const struct column_grid *sweep,
                      const struct find *finds, size_t find_count, uint64_t time_us)
{
    bool is_later = background->time_us && time_us > background->time_us;
    float step_s =
        is_later ? lesser_f((float)(time_us - background->time_us) * 1e-6f, MAX_STEP_S) : 0;
    background->time_us = time_us;
    /* A blinded sensor says nothing of the ground. */
    if (sweep->count == 0)
        return;
    check_fit(background, step_s);
    for (const struct find *find = finds; find < finds + find_count; find++) {
        size_t count = columns_within(sweep, &find->shape.seen, 2 * COLUMN_M, background->found,
                                      COUNT_OF(background->found));
        for (size_t i = 0; i < count; i++)
            background->marks[background->found[i].square] |=
                find->score >= SCORE_LISTED ? MARK_LISTED : MARK_FAINT;
    }
    age_all(background, sweep, step_s);
    for (uint32_t i = 0; i < sweep->count; i++)
        background->marks[sweep->all[i].square] &= MARK_FAINT - 1;
    background->watched_s = lesser_f(background->watched_s + step_s, PARKED_S);
}

bool background_is_settled(const struct background *background)
{
    return background->watched_s > CLUTTER_S + GAP_S && background->strange_s == 0;
}

uint64_t background_resets(const struct background *background)
{
    return background->resets;
}
