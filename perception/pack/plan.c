/*
 * Water-filling: every tile goes at the greatest depth that costs no more than one common cap, so
 * the dense ones are thinned and the sparse ones untouched. The cap is the highest at which all
 * fits. What is then left of each part goes to its cheapest thinned tiles.
 */
#include "perception/pack/packer.h"

/* The span's first tile, and the number that leads to its end. */
#define SPAN_COST (2 * PART_PLACE_BITS * (COST_BIT + 1) + number_cost(PACK_TILES))

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t bytes_of(const struct pack_order *order, uint32_t cost)
{
    return order->header_bytes + PART_LEAST_BYTES + (size_t)(cost / (2 * COST_BYTE)) * 2;
}

/* The most that a part may cost, once so many bytes are spent on others. 0 if there is no room. */
static uint32_t room_of(const struct pack_order *order, size_t part, size_t spent)
{
    if (part == PACK_MAX_PARTS || (order->sizes && part == order->size_count))
        return 0;
    size_t bytes = least(order->part_bytes, order->bytes - spent);
    bytes = order->sizes ? least(bytes, order->sizes[part]) : bytes;
    if (bytes < bytes_of(order, SPAN_COST))
        return 0;
    size_t words = (least(bytes - order->header_bytes, PACK_MAX_PART_BYTES) - PART_LEAST_BYTES) / 2;
    return (uint32_t)(words + 1) * 2 * COST_BYTE - 1;
}

static int depth_within(const struct tile_entry *entry, uint32_t cap)
{
    int depth = TILE_DEPTH;
    while (depth >= TILE_LEAST_DEPTH && entry->cost[depth] > cap)
        depth--;
    return depth >= TILE_LEAST_DEPTH ? depth : 0;
}

/* Of naming a tile and its ground, after another. A part's first follows none. */
static uint32_t link_cost(const struct tile_entry *before, const struct tile_entry *entry)
{
    return number_cost((unsigned)(entry->tile - (before ? before->tile + 1 : 0))) +
           number_cost(number_of_signed(entry->ground - (before ? before->ground : 0)));
}

#define MOST_LINK_COST (number_cost(PACK_TILES) + number_cost(2 * TILE_MAX_GROUND))

/* Fills one part after the other. False if a tile found none. */
static bool lay_out(struct packing_plan *plan, const struct pack_order *order, uint32_t cap)
{
    struct part_plan *part = plan->parts;
    const struct tile_entry *before = NULL;
    size_t spent = 0;
    *part = (struct part_plan){0, 0, room_of(order, 0, 0), SPAN_COST};
    for (size_t i = 0; i < plan->entry_count; i++) {
        struct tile_entry *entry = &plan->entries[i];
        entry->depth = depth_within(entry, cap);
        while (entry->depth &&
               part->cost + link_cost(before, entry) + entry->cost[entry->depth] > part->room) {
            spent += bytes_of(order, part->cost);
            uint32_t room = room_of(order, (size_t)(part - plan->parts) + 1, spent);
            if (!room)
                return false;
            part->end = i;
            *++part = (struct part_plan){i, i, room, SPAN_COST};
            before = NULL;
        }
        if (entry->depth) {
            part->cost += link_cost(before, entry) + entry->cost[entry->depth];
            before = entry;
        }
    }
    part->end = plan->entry_count;
    plan->part_count = (size_t)(part - plan->parts) + 1;
    return true;
}

/* The nearest entry of the part that is sent, in one direction. */
static const struct tile_entry *sent_beside(const struct packing_plan *plan,
                                            const struct part_plan *part, size_t i, ptrdiff_t step)
{
    for (i += (size_t)step; i >= part->first && i < part->end; i += (size_t)step)
        if (plan->entries[i].depth)
            return &plan->entries[i];
    return NULL;
}

/* The part's cost with one entry a step deeper. */
static uint32_t cost_if_deeper(const struct packing_plan *plan, const struct part_plan *part,
                               size_t i)
{
    const struct tile_entry *entry = &plan->entries[i];
    if (entry->depth)
        return part->cost + entry->cost[entry->depth + 1] - entry->cost[entry->depth];
    const struct tile_entry *before = sent_beside(plan, part, i, -1);
    const struct tile_entry *after = sent_beside(plan, part, i, 1);
    return part->cost + entry->cost[TILE_LEAST_DEPTH] + link_cost(before, entry) +
           (after ? link_cost(entry, after) - link_cost(before, after) : 0);
}

static int deeper(const struct tile_entry *entry)
{
    return entry->depth ? entry->depth + 1 : TILE_LEAST_DEPTH;
}

/* In rounds, with a cap that grows by an eighth. */
static void top_up(struct packing_plan *plan, struct part_plan *part, uint32_t cap)
{
    while (cap < part->room && part->cost + COST_BYTE < part->room) {
        cap += cap / 8 + COST_BIT;
        for (size_t i = part->first; i < part->end; i++) {
            struct tile_entry *entry = &plan->entries[i];
            while (entry->depth < TILE_DEPTH && entry->cost[deeper(entry)] <= cap) {
                uint32_t cost = cost_if_deeper(plan, part, i);
                if (cost > part->room)
                    break;
                part->cost = cost;
                entry->depth = deeper(entry);
            }
        }
    }
}

void plan_parts(struct packing_plan *plan, const struct pack_order *order)
{
    uint32_t first_room = room_of(order, 0, 0);
    plan->part_count = 0;
    if (!first_room)
        return;
    /* A tile is never split over parts. */
    uint32_t fits =
        first_room > SPAN_COST + MOST_LINK_COST ? first_room - SPAN_COST - MOST_LINK_COST : 0;
    if (!lay_out(plan, order, fits)) {
        uint32_t fails = fits;
        for (fits = 0; fails - fits > COST_BIT + fits / 128;) {
            uint32_t cap = (fits + fails) / 2;
            *(lay_out(plan, order, cap) ? &fits : &fails) = cap;
        }
        lay_out(plan, order, fits);
    }
    size_t spent = 0;
    for (size_t i = 0; i < plan->part_count; i++)
        spent += bytes_of(order, plan->parts[i].cost);
    for (size_t i = 0; i < plan->part_count; i++) {
        struct part_plan *part = &plan->parts[i];
        spent -= bytes_of(order, part->cost);
        part->room = room_of(order, i, spent);
        top_up(plan, part, fits);
        spent += bytes_of(order, part->cost);
    }
}

size_t plan_wanted_bytes(const struct packing_plan *plan, const struct pack_order *order)
{
    uint64_t cost = 0;
    for (size_t i = 0; i < plan->entry_count; i++)
        cost += link_cost(i ? &plan->entries[i - 1] : NULL, &plan->entries[i]) +
                plan->entries[i].cost[TILE_DEPTH];
    uint32_t room = room_of(order, 0, 0);
    uint64_t parts = cost / (room > COST_BYTE * 100 ? room : COST_BYTE * 100) + 1;
    return (size_t)(cost / COST_BYTE + parts * bytes_of(order, SPAN_COST));
}
