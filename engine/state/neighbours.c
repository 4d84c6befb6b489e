/* The neighbourhood as rows. A recording needs it all, and a restart keeps where the others are. */
#include "engine/state/rows.h"
#include "lib/base/util.h"

#include <string.h>

static struct unit_row row_of(const struct claimant *unit)
{
    return (struct unit_row){
        .address = save_address(&unit->address), .post = unit->post, .demand = unit->demand};
}

void export_neighbours(const struct neighbourhood *hood, state_row_fn *sink, void *context)
{
    sink(context, &engine_tables[TABLE_SHARING],
         &(struct sharing_row){hood->frames, hood->time_us, hood->term, hood->first_term,
                               hood->appetite, hood->held});
    for (size_t i = 0; i <= hood->count; i++) {
        const struct neighbour *one = i ? &hood->all[i - 1] : NULL;
        struct unit_row row = row_of(one ? &one->unit : &hood->own);
        row.guest = one && one->guest;
        row.heard = one && one->heard;
        row.heard_frame = one ? one->heard_frame : 0;
        row.site_id = one ? one->site_id : 0;
        sink(context, &engine_tables[TABLE_UNITS], &row);
    }
    for (size_t i = 0; i <= hood->count; i++) {
        const struct claimant *unit = i ? &hood->all[i - 1].unit : &hood->own;
        for (const struct term_claim *claim = unit->claims; claim < unit->claims + TERMS_KEPT;
             claim++)
            if (claim->term && claim->term + 1 >= hood->term)
                sink(context, &engine_tables[TABLE_CLAIMS],
                     &(struct claim_row){save_address(&unit->address), *claim});
    }
}

static bool is_slice(struct slice slice)
{
    return slice.from <= slice.to && slice.to <= SLICE_WHOLE;
}

static bool import_sharing(struct neighbourhood *hood, const struct sharing_row *row)
{
    hood->frames = row->frames;
    hood->time_us = row->time_us;
    hood->term = row->term;
    hood->first_term = row->first_term;
    hood->appetite = row->appetite;
    hood->held = row->held;
    return row->time_us <= CODEC_MAX_TIME_US && row->term <= CODEC_MAX_TIME_US &&
           is_slice(row->held) && within(row->appetite.share, 0, 1) &&
           within(row->appetite.starved, 0, 1) && within(row->appetite.worth, 0, NOTE_MAX_WORTH);
}

static bool is_place(struct vec place)
{
    return isfinite(place.x) && isfinite(place.y);
}

/* A unit that is listed no longer is passed over. */
static bool import_unit(struct neighbourhood *hood, const struct unit_row *row)
{
    struct address address;
    if (!load_address(&row->address, &address) || !demand_is_sound(&row->demand) ||
        !is_place(row->post.antenna) || !is_place(row->post.centre) ||
        !isfinite(row->post.radius_m) || !isfinite(row->post.reuse_m) ||
        row->heard_frame > hood->frames)
        return false;
    if (unit_key(&address) == hood->own.key) {
        hood->own.demand = row->demand;
        return true;
    }
    struct neighbour *one = neighbourhood_find(hood, &address);
    one = one || !row->guest ? one : neighbourhood_add_guest(hood, &address);
    if (!one)
        return true;
    one->unit.post = row->post;
    one->unit.demand = row->demand;
    one->heard = row->heard;
    one->heard_frame = row->heard_frame;
    one->live_frame = hood->frames;
    one->site_id = row->site_id;
    neighbourhood_survey(hood);
    return true;
}

static bool import_claim(struct neighbourhood *hood, const struct claim_row *row)
{
    struct address address;
    if (!load_address(&row->address, &address) || !claim_is_sound(&row->claim))
        return false;
    struct neighbour *one = neighbourhood_find(hood, &address);
    if (one || unit_key(&address) == hood->own.key)
        (one ? &one->unit : &hood->own)->claims[row->claim.term % TERMS_KEPT] = row->claim;
    return true;
}

bool import_neighbours(struct neighbourhood *hood, enum table table, const void *row)
{
    if (table == TABLE_SHARING)
        return import_sharing(hood, row);
    return table == TABLE_UNITS ? import_unit(hood, row) : import_claim(hood, row);
}
