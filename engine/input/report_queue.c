#include "engine/input/report_queue.h"

#include "lib/base/random.h"
#include "lib/inspect.h"

#include <stdlib.h>
#include <string.h>

/*
 * A part in the pool. The detections are followed by the report's lists, and then by each
 * detection's, in the order of store(). No pointer in it counts, so it may be moved.
 */
struct block {
    size_t size;
    bool taken;
    struct report_part part;
    struct cmass_detection detections[];
};

struct assembly {
    const struct block *blocks[CODEC_MAX_PARTS];
    uint32_t unused[REPORT_MAX_STATIONS];
    uint32_t listing[REPORT_MAX_STATIONS];
    struct cmass_receipt receipts[REPORT_MAX_STATIONS];
    struct cmass_detection detections[REPORT_MAX_DETECTIONS];
};

bool report_queue_init(struct report_queue *queue)
{
    queue->pool = malloc(REPORT_POOL_SIZE);
    queue->assembly = malloc(sizeof *queue->assembly);
    report_queue_clear(queue);
    return queue->pool && queue->assembly;
}

void report_queue_free(struct report_queue *queue)
{
    free(queue->pool);
    free(queue->assembly);
}

void report_queue_clear(struct report_queue *queue)
{
    for (size_t i = 0; i < CMASS_REPORT_FRAMES; i++)
        queue->pending[i].parts = 0;
    queue->pool_used = 0;
}

static struct block *block_at(const struct report_queue *queue, size_t offset)
{
    return (void *)(queue->pool + offset);
}

static size_t block_size(const struct cmass_report *report)
{
    size_t ids = report->delivered_count + report->unused_count + report->listing_count;
    for (size_t i = 0; i < report->detection_count; i++)
        ids += report->detections[i].alone_count + report->detections[i].listed_count +
               2 * report->detections[i].jointly_count;
    return sizeof(struct block) + report->receipt_count * sizeof(struct cmass_receipt) +
           report->detection_count * sizeof(struct cmass_detection) +
           (ids + ids % 2) * sizeof(uint32_t);
}

static uint8_t *put(uint8_t *at, const void *items, size_t count, size_t size)
{
    if (count)
        memcpy(at, items, count * size);
    return at + count * size;
}

static void store(struct block *block, size_t size, const struct report_part *part)
{
    const struct cmass_report *report = &part->report;
    *block = (struct block){.size = size, .part = *part};
    uint8_t *at = (uint8_t *)block->detections;
    at = put(at, report->detections, report->detection_count, sizeof *report->detections);
    at = put(at, report->receipts, report->receipt_count, sizeof *report->receipts);
    at = put(at, report->delivered, report->delivered_count, sizeof(uint32_t));
    at = put(at, report->unused, report->unused_count, sizeof(uint32_t));
    at = put(at, report->listing, report->listing_count, sizeof(uint32_t));
    for (size_t i = 0; i < report->detection_count; i++) {
        const struct cmass_detection *detection = &report->detections[i];
        at = put(at, detection->alone, detection->alone_count, sizeof(uint32_t));
        at = put(at, detection->listed, detection->listed_count, sizeof(uint32_t));
        at = put(at, detection->jointly, detection->jointly_count, sizeof(struct cmass_pair));
    }
}

/* The part, with its detections copied to `detections` and every pointer set. */
static struct report_part load(const struct block *block, struct cmass_detection *detections)
{
    struct report_part part = block->part;
    struct cmass_report *report = &part.report;
    report->detections = detections;
    report->receipts = (const void *)(block->detections + report->detection_count);
    report->delivered = (const void *)(report->receipts + report->receipt_count);
    report->unused = report->delivered + report->delivered_count;
    report->listing = report->unused + report->unused_count;
    const uint32_t *at = report->listing + report->listing_count;
    for (size_t i = 0; i < report->detection_count; i++) {
        detections[i] = block->detections[i];
        detections[i].alone = at;
        at += detections[i].alone_count;
        detections[i].listed = at;
        at += detections[i].listed_count;
        detections[i].jointly = (const void *)at;
        at += 2 * detections[i].jointly_count;
    }
    return part;
}

/* The same for any order of the stations. */
static uint64_t digest(const uint32_t *station_ids, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += random_fork(0, station_ids[i]);
    return sum;
}

/* The frame's entry, or else a free one. */
static struct pending_report *find_pending(struct report_queue *queue, uint64_t frame)
{
    struct pending_report *spare = NULL;
    for (size_t i = 0; i < CMASS_REPORT_FRAMES; i++) {
        struct pending_report *pending = &queue->pending[i];
        if (pending->parts && pending->frame == frame)
            return pending;
        if (!pending->parts && !spare)
            spare = pending;
    }
    return spare;
}

static enum drop check_against(const struct pending_report *pending, const struct report_part *part)
{
    const struct cmass_report *report = &part->report;
    if (pending->parts != part->parts)
        return DROP_PARTS_DISAGREE;
    if (pending->have[part->part / 8] & 1U << part->part % 8)
        return DROP_REPEATED_REPORT;
    if (pending->delivered_digest != digest(report->delivered, report->delivered_count))
        return DROP_PARTS_DISAGREE;
    if (pending->tracker_epoch && report->tracker_epoch &&
        pending->tracker_epoch != report->tracker_epoch)
        return DROP_PARTS_DISAGREE;
    return DROP_NONE;
}

static size_t stations_named(const struct cmass_report *report)
{
    return report->unused_count + report->listing_count + report->receipt_count;
}

enum drop report_queue_push(struct report_queue *queue, const struct report_part *part)
{
    const struct cmass_report *report = &part->report;
    struct pending_report *pending = find_pending(queue, report->frame);
    size_t size = block_size(report);
    if (!pending || size > REPORT_POOL_SIZE - queue->pool_used)
        return DROP_QUEUE_FULL;
    if (!pending->parts)
        pending->detections = pending->stations = 0;
    if (pending->detections + report->detection_count > REPORT_MAX_DETECTIONS ||
        pending->stations + stations_named(report) > REPORT_MAX_STATIONS)
        return DROP_TOO_LARGE;
    if (pending->parts) {
        enum drop drop = check_against(pending, part);
        if (drop)
            return drop;
    } else {
        *pending = (struct pending_report){.frame = report->frame,
                                           .delivered_digest =
                                               digest(report->delivered, report->delivered_count),
                                           .parts = part->parts};
    }
    if (report->tracker_epoch)
        pending->tracker_epoch = report->tracker_epoch;
    pending->detections += report->detection_count;
    pending->stations += stations_named(report);
    pending->received++;
    pending->have[part->part / 8] |= (uint8_t)(1U << part->part % 8);
    store(block_at(queue, queue->pool_used), size, part);
    queue->pool_used += size;
    return DROP_NONE;
}

/* Frees the entry, and lists its blocks by part. They stay in place until the pool is compacted. */
static void take(struct report_queue *queue, struct pending_report *pending)
{
    for (size_t at = 0; at < queue->pool_used; at += block_at(queue, at)->size) {
        struct block *block = block_at(queue, at);
        if (!block->taken && block->part.report.frame == pending->frame) {
            block->taken = true;
            queue->assembly->blocks[block->part.part] = block;
        }
    }
    pending->parts = 0;
}

/* A sender may repeat a list in each part, or spread it over them. Returns the new count. */
static size_t gather(void *whole, size_t count, const void *part, size_t part_count, size_t size,
                     uint64_t *last_digest)
{
    uint64_t part_digest = digest(part, part_count * size / sizeof(uint32_t));
    bool repeated = part_digest == *last_digest;
    *last_digest = part_digest;
    if (repeated)
        return count;
    put((uint8_t *)whole + count * size, part, part_count, size);
    return count + part_count;
}

static struct cmass_report assemble(struct assembly *assembly, uint32_t parts)
{
    struct cmass_report whole = CMASS_REPORT_INIT;
    whole.detections = assembly->detections;
    whole.unused = assembly->unused;
    whole.listing = assembly->listing;
    whole.receipts = assembly->receipts;
    uint64_t digests[3] = {0};
    for (uint32_t i = 0; i < parts; i++) {
        struct cmass_report part =
            load(assembly->blocks[i], assembly->detections + whole.detection_count).report;
        whole.frame = part.frame;
        whole.delivered = part.delivered;
        whole.delivered_count = part.delivered_count;
        whole.detection_count += part.detection_count;
        whole.pairs_replayed = whole.pairs_replayed && part.pairs_replayed;
        whole.ignores_uploads = whole.ignores_uploads || part.ignores_uploads;
        if (part.tracker_epoch)
            whole.tracker_epoch = part.tracker_epoch;
        whole.unused_count = gather(assembly->unused, whole.unused_count, part.unused,
                                    part.unused_count, sizeof *part.unused, &digests[0]);
        whole.listing_count = gather(assembly->listing, whole.listing_count, part.listing,
                                     part.listing_count, sizeof *part.listing, &digests[1]);
        whole.receipt_count = gather(assembly->receipts, whole.receipt_count, part.receipts,
                                     part.receipt_count, sizeof *part.receipts, &digests[2]);
    }
    return whole;
}

bool report_queue_pop(struct report_queue *queue, struct cmass_report *report)
{
    struct pending_report *oldest = NULL;
    for (size_t i = 0; i < CMASS_REPORT_FRAMES; i++) {
        struct pending_report *pending = &queue->pending[i];
        if (pending->parts && pending->received == pending->parts &&
            (!oldest || pending->frame < oldest->frame))
            oldest = pending;
    }
    if (!oldest)
        return false;
    take(queue, oldest);
    *report = assemble(queue->assembly, oldest->received);
    return true;
}

static void compact(struct report_queue *queue)
{
    size_t kept = 0;
    for (size_t at = 0; at < queue->pool_used;) {
        const struct block *block = block_at(queue, at);
        size_t size = block->size;
        if (!block->taken) {
            if (kept != at)
                memmove(queue->pool + kept, block, size);
            kept += size;
        }
        at += size;
    }
    queue->pool_used = kept;
}

uint64_t report_queue_expire(struct report_queue *queue, const struct cmass *scheduler)
{
    uint64_t discarded = 0;
    for (size_t i = 0; i < CMASS_REPORT_FRAMES; i++) {
        struct pending_report *pending = &queue->pending[i];
        if (pending->parts && !inspect_frame_is_open(scheduler, pending->frame)) {
            discarded += pending->received;
            take(queue, pending);
        }
    }
    compact(queue);
    return discarded;
}

bool report_queue_next(const struct report_queue *queue, size_t *cursor, struct report_part *part)
{
    if (*cursor >= queue->pool_used)
        return false;
    const struct block *block = block_at(queue, *cursor);
    *part = load(block, queue->assembly->detections);
    *cursor += block->size;
    return true;
}
