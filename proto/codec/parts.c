/* Cuts a report or a schedule into datagrams. Its items are its detections or its grants. */
#include "proto/codec/arena.h"

static size_t item_count(const struct message *whole)
{
    return whole->type == MESSAGE_REPORT ? whole->report.report.detection_count
                                         : whole->schedule.grant_count;
}

static struct message slice(const struct message *whole, size_t first, size_t count, uint32_t part,
                            uint32_t parts)
{
    struct message message = *whole;
    if (whole->type == MESSAGE_REPORT) {
        message.report.report.detections = count ? whole->report.report.detections + first : NULL;
        message.report.report.detection_count = count;
        message.report.part = part;
        message.report.parts = parts;
    } else {
        message.schedule.grants = count ? whole->schedule.grants + first : NULL;
        message.schedule.grant_count = count;
        message.schedule.part = part;
        message.schedule.parts = parts;
    }
    return message;
}

/* With the longest part numbers, since the true ones are not known yet. 0 if it does not fit. */
static size_t slice_size(struct codec *codec, const struct message *whole, size_t first,
                         size_t count, size_t max_size)
{
    struct message message = slice(whole, first, count, CODEC_MAX_PARTS - 1, CODEC_MAX_PARTS);
    return codec_encode(codec, &message, NULL, max_size);
}

/* How many items from `first` on go into one datagram. */
static size_t count_fitting(struct codec *codec, const struct message *whole, size_t first,
                            size_t max_size)
{
    size_t total = slice_size(codec, whole, first, 1, max_size);
    if (total == 0)
        return 0;
    /* The envelope's length field grows by up to two bytes as the part fills. */
    total += 2;
    /* A long `listing` would be measured again with every item. */
    struct message items = *whole;
    if (whole->type == MESSAGE_REPORT)
        items.report.report.listing_count = 0;
    size_t bare = slice_size(codec, &items, 0, 0, max_size);
    size_t count = 1;
    for (; first + count < item_count(whole); count++) {
        size_t with_item = slice_size(codec, &items, first + count, 1, max_size);
        total += with_item - bare;
        if (with_item == 0 || total > max_size)
            break;
    }
    return count;
}

static bool send_parts(struct codec *codec, const struct message *whole, size_t max_size,
                       datagram_fn *send, void *context)
{
    if (max_size > CODEC_MAX_DATAGRAM)
        max_size = CODEC_MAX_DATAGRAM;
    struct message message = slice(whole, 0, item_count(whole), 0, 1);
    size_t size = codec_encode(codec, &message, codec->datagram, max_size);
    if (size) {
        send(context, codec->datagram, size);
        return true;
    }

    uint16_t counts[CODEC_MAX_PARTS];
    uint32_t parts = 0;
    for (size_t first = 0; first < item_count(whole); first += counts[parts++]) {
        size_t count = count_fitting(codec, whole, first, max_size);
        if (count == 0 || parts == CODEC_MAX_PARTS)
            return false;
        counts[parts] = (uint16_t)count;
    }
    size_t first = 0;
    for (uint32_t part = 0; part < parts; first += counts[part++]) {
        message = slice(whole, first, counts[part], part, parts);
        send(context, codec->datagram, codec_encode(codec, &message, codec->datagram, max_size));
    }
    return parts > 0;
}

bool codec_send_report(struct codec *codec, const struct cmass_report *report, size_t max_size,
                       datagram_fn *send, void *context)
{
    struct message whole = {.type = MESSAGE_REPORT, .report.report = *report};
    return send_parts(codec, &whole, max_size, send, context);
}

bool codec_send_schedule(struct codec *codec, const struct schedule_part *schedule, size_t max_size,
                         datagram_fn *send, void *context)
{
    struct message whole = {.type = MESSAGE_SCHEDULE, .schedule = *schedule};
    return send_parts(codec, &whole, max_size, send, context);
}
