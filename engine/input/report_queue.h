/* The parts of replay reports, kept until all of a report's are in and a frame starts. */
#ifndef ENGINE_INPUT_REPORT_QUEUE_H
#define ENGINE_INPUT_REPORT_QUEUE_H

#include "proto/codec.h"

#define REPORT_POOL_SIZE ((size_t)16 << 20)
#define REPORT_MAX_DETECTIONS 16384
/* In `unused`, `listing` and `receipts` of all parts together. */
#define REPORT_MAX_STATIONS 65536

struct pending_report {
    uint64_t frame;
    uint64_t tracker_epoch;
    uint64_t delivered_digest;
    size_t detections;
    size_t stations;
    uint32_t parts; /* 0: the entry is free. */
    uint32_t received;
    uint8_t have[CODEC_MAX_PARTS / 8];
};

struct report_queue {
    struct pending_report pending[CMASS_REPORT_FRAMES];
    uint8_t *pool; /* The parts, in order of arrival. */
    size_t pool_used;
    struct assembly *assembly;
};

bool report_queue_init(struct report_queue *queue);
void report_queue_free(struct report_queue *queue);
void report_queue_clear(struct report_queue *queue);

/* Copies the part. */
enum drop report_queue_push(struct report_queue *queue, const struct report_part *part);

/* Takes out the oldest whole report, which holds until the queue's next call. False if none is. */
bool report_queue_pop(struct report_queue *queue, struct cmass_report *report);

/* Discards the parts for frames that have closed, and returns how many there were. */
uint64_t report_queue_expire(struct report_queue *queue, const struct cmass *scheduler);

/* Walks the parts that wait, from a cursor of 0. Each holds until the queue's next call. */
bool report_queue_next(const struct report_queue *queue, size_t *cursor, struct report_part *part);

#endif
