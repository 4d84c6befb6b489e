/* The table of formats. A new format is one file and one row. */
#include "proto/v2x/framing/framing.h"
#include "proto/v2x/stamp.h"

/* ETSI has assigned a few dozen. Higher numbers are taken for garbage. */
#define LAST_ITS_MESSAGE_ID 63
#define LAST_LIKELY_ITS_VERSION 6
#define ITS_HEADER_SIZE 6

/* Lower ones were those of the editions before UPER. */
static const struct range frame_ids = {18, 255};

static const struct format *const formats[V2X_FORMAT_COUNT] = {
    [V2X_CAM] = &cam_format, [V2X_BSM] = &bsm_format,   [V2X_PSM] = &psm_format,
    [V2X_CPM] = &cpm_format, [V2X_SDSM] = &sdsm_format,
};

const struct format *format_by_id(enum family family, uint64_t message_id)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i]->family == family && formats[i]->message_id == message_id)
            return formats[i];
    return NULL;
}

const struct format *format_by_port(uint64_t btp_port)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i]->family == FAMILY_ETSI && formats[i]->service == btp_port)
            return formats[i];
    return NULL;
}

static bool is_wanted(const struct format *format, const struct reading *reading)
{
    return format && (format->write_list ? reading->list != NULL : reading->position != NULL);
}

static enum drop read_as(const struct format *format, struct bit_reader *reader,
                         struct reading *reading)
{
    reading->format = format;
    return is_wanted(format, reading) ? format->read(reader, reading) : DROP_UNKNOWN_MESSAGE;
}

bool its_header_is_likely(uint64_t version, uint64_t message_id)
{
    return version >= 1 && version <= LAST_LIKELY_ITS_VERSION && message_id >= 1 &&
           message_id <= LAST_ITS_MESSAGE_ID;
}

enum drop format_read_etsi(struct bytes bytes, struct reading *reading)
{
    if (bytes.left < ITS_HEADER_SIZE || !its_header_is_likely(bytes.at[0], bytes.at[1]))
        return DROP_MALFORMED;
    struct bit_reader reader = bit_reader_of(bytes);
    return read_as(format_by_id(FAMILY_ETSI, bytes.at[1]), &reader, reading);
}

enum drop format_read_sae(struct bytes bytes, struct reading *reading)
{
    struct bit_reader frame = bit_reader_of(bytes);
    int64_t id = (int64_t)take_bits(&frame, 16);
    struct bit_reader content = take_open(&frame);
    if (frame.failed || content.at == content.end || id < frame_ids.least || id > frame_ids.most)
        return DROP_MALFORMED;
    return read_as(format_by_id(FAMILY_SAE, (uint64_t)id), &content, reading);
}

enum drop format_read_json(struct bytes text, struct reading *reading)
{
    enum drop drop = DROP_UNKNOWN_MESSAGE;
    /* What is malformed to one reader may be the next one's own. */
    for (size_t i = 0; i < COUNT_OF(formats) && !reading->format; i++)
        if (formats[i]->read_json && is_wanted(formats[i], reading))
            drop = formats[i]->read_json(text, reading);
    return drop;
}

struct v2x_result v2x_decode(const struct v2x_datagram *datagram, struct v2x_position *position,
                             struct v2x_list *list)
{
    struct reading reading = {position, list, datagram->arrival_us, NULL};
    struct bytes bytes = {.at = datagram->bytes, .left = datagram->size};
    struct v2x_result result = {.drop = framing_read(datagram->framing, bytes, &reading)};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i] == reading.format)
            result.format = (enum v2x_format)i;
    result.is_list =
        is_wanted(reading.format, &reading) ? reading.format->write_list != NULL : list != NULL;
    if (result.drop == DROP_MALFORMED)
        result.drop = result.is_list ? DROP_LIST_MALFORMED : DROP_CAM_MALFORMED;
    else if (result.drop == DROP_UNKNOWN_MESSAGE)
        result.drop = list ? DROP_NOT_A_LIST : DROP_NOT_A_CAM;
    else if (!result.drop && !result.is_list && position)
        position->time_us = time_before(datagram->arrival_us,
                                        v2x_stamp_age_ms(position->stamp, datagram->arrival_us));
    return result;
}

bool v2x_can_encode(enum v2x_format format, enum v2x_framing framing)
{
    return framing == V2X_JSON ? formats[format]->read_json != NULL
                               : framing_can_wrap(framing, formats[format]->family);
}

static struct outlet outlet_at(double latitude_deg, double longitude_deg,
                               const struct v2x_encoding *encoding, v2x_sink *sink, void *context)
{
    /* The least longitude is in neither family's use, and it is the same place as the greatest. */
    int32_t longitude_e7 = nearest_in(longitude_deg * 1e7, longitudes.least, longitudes.most - 1);
    bool known = within(latitude_deg, -90, 90) && within(longitude_deg, -180, 180);
    return (struct outlet){.format = formats[encoding->format],
                           .encoding = *encoding,
                           .sink = sink,
                           .context = context,
                           .latitude_e7 =
                               (int32_t)(known ? lround(latitude_deg * 1e7) : latitudes.most),
                           .longitude_e7 = !known ? (int32_t)longitudes.most
                                           : longitude_e7 == longitudes.least ? -longitude_e7
                                                                              : longitude_e7};
}

size_t v2x_encode_list(const struct v2x_list *list, const struct v2x_encoding *encoding,
                       v2x_sink *sink, void *context)
{
    struct outlet outlet =
        outlet_at(list->latitude_deg, list->longitude_deg, encoding, sink, context);
    outlet.station_id = list->station_id;
    outlet.roadside = list->roadside;
    outlet.time_us = list->time_us;
    if (outlet.format->write_list && v2x_can_encode(encoding->format, encoding->framing))
        outlet.format->write_list(list, &outlet);
    return outlet.sent;
}

size_t v2x_encode_position(const struct v2x_position *position, const struct v2x_encoding *encoding,
                           v2x_sink *sink, void *context)
{
    const struct cmass_position *centre = &position->box.centre;
    struct outlet outlet =
        outlet_at(centre->latitude_deg, centre->longitude_deg, encoding, sink, context);
    outlet.station_id = position->station_id;
    outlet.time_us = position->time_us;
    if (outlet.format->write_position && v2x_can_encode(encoding->format, encoding->framing))
        outlet.format->write_position(position, &outlet);
    return outlet.sent;
}
