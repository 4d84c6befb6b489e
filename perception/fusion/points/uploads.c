#include "perception/fusion/points/uploads.h"

#include "lib/base/bits.h"
#include "lib/radio/radio.h"
#include "perception/fusion/core.h"
#include "perception/pack/pack.h"

#include <stdalign.h>
#include <stdlib.h>

/* It stands before each datagram that waits for its Schedule. */
struct early_part {
    uint64_t arrival_us;
    uint64_t size;
};

struct uploads *uploads_new(void)
{
    struct uploads *uploads = calloc(1, sizeof *uploads);
    if (uploads && (uploads->codec = codec_new()))
        return uploads;
    free(uploads);
    return NULL;
}

void uploads_free(struct uploads *uploads)
{
    if (uploads)
        codec_free(uploads->codec);
    free(uploads);
}

static struct round *round_of(struct uploads *uploads, uint64_t frame)
{
    for (struct round *round = uploads->rounds; round < uploads->rounds + FUSION_OPEN_FRAMES;
         round++)
        if (round->serial && round->frame == frame)
            return round;
    return NULL;
}

static struct answer *answer_of(struct round *round, uint32_t station_id)
{
    for (size_t i = 0; i < round->answer_count; i++)
        if (round->answers[i].receipt.station_id == station_id)
            return &round->answers[i];
    return NULL;
}

static bool same_pose(const struct upload_pose *a, const struct upload_pose *b)
{
    const struct cmass_position *p = &a->position;
    const struct cmass_position *q = &b->position;
    return p->form == q->form && p->east_m == q->east_m && p->north_m == q->north_m &&
           p->latitude_deg == q->latitude_deg && p->longitude_deg == q->longitude_deg &&
           a->height_m == b->height_m && a->heading_deg == b->heading_deg &&
           a->pitch_deg == b->pitch_deg && a->roll_deg == b->roll_deg;
}

/* A part may leave out the pose and the capture time, but not contradict them. */
static bool join_head(struct answer *answer, const struct upload_part *part)
{
    struct upload_part *head = &answer->head;
    if (answer->parts_in == 0)
        *head = (struct upload_part){.parts = part->parts, .feature_format = part->feature_format};
    if (head->parts != part->parts || head->feature_format != part->feature_format ||
        (head->has_pose && part->has_pose && !same_pose(&head->pose, &part->pose)) ||
        (head->capture_time_us && part->capture_time_us &&
         head->capture_time_us != part->capture_time_us))
        return false;
    if (part->has_pose)
        head->pose = part->pose;
    head->has_pose |= part->has_pose;
    head->capture_time_us |= part->capture_time_us;
    return true;
}

static enum drop keep_data(struct round *round, struct answer *answer,
                           const struct upload_part *part)
{
    size_t size = sizeof(struct piece) + part->size;
    size += -size % alignof(struct piece);
    if (size > FUSION_UPLOAD_BYTES - answer->kept_bytes || size > FUSION_FRAME_BYTES - round->size)
        return DROP_QUEUE_FULL;
    struct piece *piece = (void *)(round->bytes + round->size);
    piece->next = answer->pieces;
    piece->size = part->size;
    if (part->size)
        memcpy(piece->data, part->data, part->size);
    answer->pieces = piece;
    answer->kept_bytes += size;
    round->size += size;
    return DROP_NONE;
}

static void note_arrival(const struct round *round, struct answer *answer, size_t size,
                         uint64_t arrival_us)
{
    struct cmass_receipt *receipt = &answer->receipt;
    uint32_t after_us = (uint32_t)clamp((double)arrival_us - (double)round->time_us, 0, UINT32_MAX);
    if (answer->parts_in++ == 0 || after_us < receipt->first_us)
        receipt->first_us = after_us;
    if (after_us > receipt->last_us)
        receipt->last_us = after_us;
    receipt->bytes += (uint32_t)size;
}

/* `size` is the datagram's, since a grant's bytes include the headers. */
static enum drop join(struct fusion *fusion, struct round *round, const struct upload_part *part,
                      size_t size, uint64_t arrival_us)
{
    struct answer *answer = answer_of(round, part->station_id);
    if (!answer || answer->requester_id != part->requester_id)
        return fusion_refuse(fusion, REFUSED_UNGRANTED);
    if (bits_has(answer->part_set, part->part))
        return fusion_refuse(fusion, REFUSED_REPEATED);
    if (!round->is_open)
        return fusion_refuse(fusion, REFUSED_LATE);
    if (size > answer->payload_bytes - answer->receipt.bytes)
        return fusion_refuse(fusion, REFUSED_OVER_GRANT);
    if (!join_head(answer, part))
        return DROP_PARTS_DISAGREE;
    bits_add(answer->part_set, part->part);
    note_arrival(round, answer, size, arrival_us);
    fusion->counters.upload_bytes += size;
    return part->feature_format == PACK_FORMAT ? keep_data(round, answer, part)
                                               : fusion_refuse(fusion, REFUSED_FORMAT);
}

/*
 * Joins the waiting parts whose frame is known, if `retry`. Of the others, those that came from
 * since_us on wait further.
 */
static void sift_early(struct fusion *fusion, bool retry, uint64_t since_us)
{
    struct uploads *uploads = fusion->uploads;
    size_t kept = 0;
    struct early_part early;
    for (size_t at = 0; at < uploads->early_size; at += sizeof early + early.size) {
        memcpy(&early, uploads->early + at, sizeof early);
        struct upload_part part;
        struct round *round = NULL;
        if (retry && !codec_decode_upload(fusion->uploads->codec,
                                          uploads->early + at + sizeof early, early.size, &part))
            round = round_of(uploads, part.frame);
        if (round) {
            fusion_drop(fusion, FUSION_UPLOADS,
                        join(fusion, round, &part, early.size, early.arrival_us));
        } else if (early.arrival_us < since_us) {
            fusion_refuse(fusion, REFUSED_UNGRANTED);
        } else {
            memmove(uploads->early + kept, uploads->early + at, sizeof early + early.size);
            kept += sizeof early + early.size;
        }
    }
    uploads->early_size = kept;
}

/* Under a flood the newest wait: an honest part is ahead of its Schedule by a moment only. */
static void keep_early(struct fusion *fusion, const uint8_t *bytes, size_t size, uint64_t now_us)
{
    struct uploads *uploads = fusion->uploads;
    struct early_part early = {now_us < CODEC_MAX_TIME_US ? now_us : CODEC_MAX_TIME_US, size};
    if (sizeof early + size > FUSION_EARLY_BYTES - uploads->early_size)
        sift_early(fusion, false, UINT64_MAX);
    memcpy(uploads->early + uploads->early_size, &early, sizeof early);
    memcpy(uploads->early + uploads->early_size + sizeof early, bytes, size);
    uploads->early_size += sizeof early + size;
}

_Static_assert(FUSION_EARLY_BYTES > 2 * CODEC_MAX_DATAGRAM, "any datagram can wait");

void uploads_take(struct fusion *fusion, const uint8_t *bytes, size_t size, uint64_t now_us)
{
    struct upload_part part;
    enum drop drop = codec_decode_upload(fusion->uploads->codec, bytes, size, &part);
    struct round *round = drop ? NULL : round_of(fusion->uploads, part.frame);
    if (round && (round->has_last_part || answer_of(round, part.station_id)))
        drop = join(fusion, round, &part, size, now_us);
    else if (!drop)
        keep_early(fusion, bytes, size, now_us);
    fusion_drop(fusion, FUSION_UPLOADS, drop);
}

static void add_grant(struct fusion *fusion, struct round *round, const struct pull *grant)
{
    if (answer_of(round, grant->station_id))
        return;
    if (round->answer_count == FUSION_MAX_GRANTS) {
        fusion_note(fusion, EVENT_OVERLOAD);
        return;
    }
    struct answer *answer = &round->answers[round->answer_count++];
    *answer = (struct answer){.requester_id = grant->requester_id,
                              .payload_bytes = grant->payload_bytes,
                              .region = grant->region,
                              .receipt.station_id = grant->station_id};
    uint64_t mask_size = grant->region.shape == CMASS_TILES ? codec_mask_size(&grant->region) : 0;
    answer->has_region = grant->has_region && grant->region.anchor.form == CMASS_LOCAL &&
                         mask_size <= sizeof answer->mask;
    if (answer->has_region && mask_size)
        memcpy(answer->mask, grant->region.mask, mask_size);
    answer->region.mask = answer->mask;
    if (grant->deadline_us && round->answer_count == 1)
        round->deadline_us = grant->deadline_us;
    fusion->counters.grants++;
    fusion_note(fusion, EVENT_GRANT);
}

bool uploads_expect(struct fusion *fusion, const struct schedule_part *schedule,
                    const struct address *source)
{
    struct uploads *uploads = fusion->uploads;
    struct round *round = round_of(uploads, schedule->frame);
    bool is_new = !round;
    if (is_new) {
        round = &uploads->rounds[++uploads->serial % FUSION_OPEN_FRAMES];
        if (round->is_open)
            fusion_report_round(fusion, round, false);
        round->serial = uploads->serial;
        round->is_open = true;
        round->has_last_part = false;
        round->frame = schedule->frame;
        round->time_us = schedule->time_us;
        round->deadline_us = schedule->time_us + radio_upload_us(&fusion->settings.params);
        round->scheduler = *source;
        round->answer_count = round->size = 0;
    }
    if (!round->is_open)
        return false;
    for (size_t i = 0; i < schedule->grant_count; i++)
        add_grant(fusion, round, &schedule->grants[i]);
    round->has_last_part |= schedule->part + 1 == schedule->parts;
    if (round->has_last_part)
        sift_early(fusion, true, fusion->queue ? UINT64_MAX : 0);
    return is_new;
}

void uploads_restart(struct uploads *uploads)
{
    for (size_t i = 0; i < FUSION_OPEN_FRAMES; i++) {
        uploads->rounds[i].serial = 0;
        uploads->rounds[i].is_open = false;
    }
}

void uploads_expire(struct fusion *fusion, uint64_t time_us)
{
    sift_early(fusion, false, time_us);
}

struct round *uploads_due(struct uploads *uploads, uint64_t time_us)
{
    for (uint64_t age = FUSION_OPEN_FRAMES; age-- > 0;) {
        struct round *round = &uploads->rounds[(uploads->serial - age) % FUSION_OPEN_FRAMES];
        if (round->is_open)
            return round->deadline_us <= time_us || age == FUSION_OPEN_FRAMES - 1 ? round : NULL;
    }
    return NULL;
}

bool round_is_complete(const struct round *round)
{
    for (size_t i = 0; i < round->answer_count; i++)
        if (round->answers[i].parts_in == 0 ||
            round->answers[i].parts_in < round->answers[i].head.parts)
            return false;
    return round->has_last_part;
}
