#include "engine/input/beacon_queue.h"

#include "lib/base/sort.h"

#include <stdlib.h>
#include <string.h>

/* In tables of stations: a full burst of Beacons and CAMs, with room for a flood beside it. */
#define STRANGER_TABLES 8
#define STRANGER_TABLES_PER_SOURCE 3

bool beacon_queue_init(struct beacon_queue *queue, uint32_t max_stations)
{
    size_t capacity = (size_t)max_stations * (2 * QUEUE_PER_STATION + STRANGER_TABLES);
    *queue = (struct beacon_queue){.entries = malloc(capacity * sizeof *queue->entries),
                                   .order = malloc(capacity * sizeof(void *)),
                                   .max_stations = max_stations,
                                   .lanes = calloc(max_stations, 2 * sizeof *queue->lanes)};
    return queue->entries && queue->order && queue->lanes;
}

void beacon_queue_free(struct beacon_queue *queue)
{
    free(queue->entries);
    free(queue->order);
    free(queue->lanes);
}

void beacon_queue_clear(struct beacon_queue *queue)
{
    if (queue->count > queue->strangers)
        memset(queue->lanes, 0, (size_t)queue->max_stations * 2 * sizeof *queue->lanes);
    if (queue->strangers)
        memset(queue->strangers_by_source, 0, sizeof queue->strangers_by_source);
    queue->count = 0;
    queue->strangers = 0;
}

static uint64_t held_at_us(const struct cmass_beacon *beacon)
{
    return beacon->time_us ? beacon->time_us : beacon->arrival_us;
}

static bool push_stranger(struct beacon_queue *queue, const struct queued_beacon *entry)
{
    uint32_t *from_source =
        &queue->strangers_by_source[address_hash(&entry->source) % QUEUE_SOURCE_BUCKETS];
    if (queue->strangers == STRANGER_TABLES * queue->max_stations ||
        *from_source == STRANGER_TABLES_PER_SOURCE * queue->max_stations)
        return false;
    ++*from_source;
    queue->strangers++;
    queue->entries[queue->count++] = *entry;
    return true;
}

bool beacon_queue_push(struct beacon_queue *queue, const struct queued_beacon *entry, int slot)
{
    if (slot < 0)
        return push_stranger(queue, entry);
    struct queue_lane *lane = &queue->lanes[2 * slot + entry->is_cam];
    if (lane->count < QUEUE_PER_STATION) {
        lane->count++;
        lane->last = queue->count++;
    } else if (held_at_us(&entry->beacon) < held_at_us(&queue->entries[lane->last].beacon)) {
        return true;
    }
    queue->entries[lane->last] = *entry;
    return true;
}

uint32_t beacon_queue_drop_old(struct beacon_queue *queue)
{
    uint32_t count = queue->count;
    beacon_queue_clear(queue);
    for (uint32_t i = 0; i < count; i++)
        if (!queue->entries[i].before_last_tick)
            queue->entries[queue->count++] = queue->entries[i];
    return count - queue->count;
}

static int compare(const void *first, const void *second)
{
    const struct queued_beacon *a = *(const struct queued_beacon *const *)first;
    const struct queued_beacon *b = *(const struct queued_beacon *const *)second;
    if (a->beacon.station_id != b->beacon.station_id)
        return ORDER_OF(a->beacon.station_id, b->beacon.station_id);
    if (held_at_us(&a->beacon) != held_at_us(&b->beacon))
        return ORDER_OF(held_at_us(&a->beacon), held_at_us(&b->beacon));
    if (a->is_cam != b->is_cam)
        return a->is_cam ? -1 : 1; /* A Beacon is the more exact, so it has the last word. */
    return ORDER_OF(a, b);
}

void beacon_queue_sort(struct beacon_queue *queue)
{
    bool sorted = true;
    for (uint32_t i = 0; i < queue->count; i++) {
        queue->order[i] = &queue->entries[i];
        sorted = sorted && (i == 0 || compare(&queue->order[i - 1], &queue->order[i]) < 0);
    }
    if (!sorted)
        sort_in_place(queue->order, queue->count, sizeof(void *), compare);
}
