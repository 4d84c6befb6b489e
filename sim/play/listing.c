#include "sim/play/listing.h"

#include "sim/memory.h"
#include "sim/world/chance.h"

#include <stdlib.h>

/* ETSI TS 103 324: an object is due when it is new, and then after so long or so far. */
#define DUE_US 1000000
#define VRU_DUE_US 500000
#define DUE_M 4.0

void listing_release(struct listing *listing)
{
    free(listing->senders);
    free(listing->held);
    free(listing->names);
    free(listing->name_counts);
    free(listing->mentions);
    free(listing->spare);
}

static bool is_due(const struct naming *last, const struct object *object, uint64_t elapsed_us)
{
    return elapsed_us >= (object->kind == CMASS_KIND_VEHICLE ? DUE_US : VRU_DUE_US) ||
           vec_distance(last->place, object->body.centre) > DUE_M;
}

static uint64_t key_of(const struct naming *mention)
{
    return chance_pair(mention->station_id, mention->object_id);
}

/* That of the frame before, or NULL. Ask in the order of the keys; `cursor` starts at 0. */
static const struct naming *recall(const struct listing *listing, uint64_t key, size_t *cursor)
{
    while (*cursor < listing->mention_count && key_of(&listing->mentions[*cursor]) < key)
        ++*cursor;
    bool found = *cursor < listing->mention_count && key_of(&listing->mentions[*cursor]) == key;
    return found ? &listing->mentions[*cursor] : NULL;
}

static void clear(struct listing *listing, const struct truth *truth)
{
    listing->sender_count = 0;
    listing->station_count = listing->on ? truth->station_count : 0;
    RESIZE(listing->senders, listing->station_count);
    RESIZE(listing->names, listing->station_count * truth->object_count);
    RESIZE(listing->spare, listing->station_count * truth->object_count);
    RESIZE(listing->held, truth->object_count);
    RESIZE(listing->name_counts, truth->object_count);
    for (size_t i = 0; i < truth->object_count; i++) {
        listing->held[i] = false;
        listing->name_counts[i] = 0;
    }
}

void listing_collect(struct listing *listing, const struct truth *truth,
                     const struct list_model *model, uint32_t period_us)
{
    listing->on = model->beside_uploads;
    clear(listing, truth);
    struct naming *next = listing->spare;
    size_t count = 0;
    size_t cursor = 0;
    for (size_t sender = 0; sender < listing->station_count; sender++) {
        const struct station *station = &truth->stations[sender];
        uint32_t id = station->beacon.station_id;
        if (station->lists && !station->list_lost)
            listing->senders[listing->sender_count++] = id;
        for (size_t i = 0; station->lists && i < truth->object_count; i++) {
            const struct object *object = &truth->objects[i];
            if (!station->detects[i])
                continue;
            struct naming mention = {id, object->id, truth->frame, object->body.centre,
                                     !station->list_lost};
            const struct naming *last =
                model->inclusion_rules ? recall(listing, key_of(&mention), &cursor) : NULL;
            if (last && !is_due(last, object, (truth->frame - last->frame) * period_us))
                mention = *last;
            else if (mention.received)
                listing->names[i * listing->station_count + listing->name_counts[i]++] = id;
            listing->held[i] |= mention.received;
            next[count++] = mention;
        }
    }
    listing->spare = listing->mentions;
    listing->mentions = next;
    listing->mention_count = count;
}
