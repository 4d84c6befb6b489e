/*
 * In every framing, a datagram is dropped, or gives a position or a list that is as v2x.h and
 * list.h promise, and that survives being written in each format.
 */
#include "proto/v2x/v2x.h"
#include "fuzz/rig.h"
#include "lib/base/util.h"
#include "lib/check.h"

#define NOW_US 1800000000000000

static struct v2x_list list, list_again;

static bool is_measure(double value)
{
    return isnan(value) || (isfinite(value) && value >= 0);
}

static void require_sound_object(const struct v2x_object *object)
{
    REQUIRE(fabs(object->east_m) < 3300 && fabs(object->north_m) < 3300);
    REQUIRE(fabs(object->measured_s) < 2.1 && object->kind <= CMASS_KIND_CYCLIST);
    REQUIRE(isnan(object->east_mps) == isnan(object->north_mps));
    REQUIRE(!(hypot(object->east_mps, object->north_mps) > 232));
    REQUIRE(!(object->heading_deg >= 360) && !(object->confidence > 1));
    const double measures[] = {object->east_sd_m,   object->north_sd_m,     object->velocity_sd_mps,
                               object->heading_deg, object->heading_sd_deg, object->length_m,
                               object->width_m,     object->height_m,       object->age_s,
                               object->confidence};
    for (size_t i = 0; i < COUNT_OF(measures); i++)
        REQUIRE(is_measure(measures[i]));
}

/* The context counts the objects that have come back. */
static void read_list_again(void *context, const uint8_t *bytes, size_t size)
{
    struct v2x_datagram datagram = {bytes, size, V2X_AUTO, NOW_US};
    REQUIRE(v2x_decode(&datagram, NULL, &list_again).drop == DROP_NONE);
    REQUIRE(list_again.station_id == list.station_id && list_again.roadside == list.roadside);
    *(size_t *)context += list_again.object_count;
}

static void require_sound_list(struct v2x_encoding encoding)
{
    REQUIRE(fabs(list.latitude_deg) <= 90 && fabs(list.longitude_deg) <= 180);
    REQUIRE(list.segment >= 1 && list.segment <= list.segment_count);
    REQUIRE(list.object_count <= V2X_MAX_OBJECTS && list.sector_count <= V2X_MAX_SECTORS);
    for (size_t i = 0; i < list.sector_count; i++)
        REQUIRE(list.sectors[i].range_m > 0 && within(list.sectors[i].opening_deg, 0.1, 360));
    size_t near = 0, back = 0;
    for (size_t i = 0; i < list.object_count; i++) {
        require_sound_object(&list.objects[i]);
        near += fabs(list.objects[i].east_m) < 1310 && fabs(list.objects[i].north_m) < 1310;
    }
    if (v2x_encode_list(&list, &encoding, read_list_again, &back) > 0)
        REQUIRE(back >= near && back <= list.object_count);
}

static void read_position_again(void *context, const uint8_t *bytes, size_t size)
{
    const struct v2x_position *position = context;
    struct v2x_position again;
    REQUIRE(v2x_decode(&(struct v2x_datagram){bytes, size, V2X_AUTO, NOW_US}, &again, NULL).drop ==
            DROP_NONE);
    REQUIRE(again.station_id == position->station_id);
    REQUIRE(fabs(again.speed_mps - position->speed_mps) < 0.03 || position->speed_mps < 0);
}

static void require_sound_position(struct v2x_position *position, struct v2x_encoding encoding)
{
    struct cmass_beacon beacon = CMASS_BEACON_INIT;
    beacon.box = position->box;
    beacon.speed_mps = position->speed_mps;
    REQUIRE(check_beacon(&beacon));
    v2x_encode_position(position, &encoding, read_position_again, position);
}

static struct v2x_encoding encoding_of(size_t number)
{
    return (struct v2x_encoding){
        .format = (enum v2x_format)(number % V2X_FORMAT_COUNT),
        .framing = (enum v2x_framing)(number / V2X_FORMAT_COUNT % V2X_FRAMING_COUNT),
        .dialect = (enum v2x_dialect)(number % V2X_DIALECT_COUNT)};
}

static void write_out(void *out, const uint8_t *bytes, size_t size)
{
    fwrite(bytes, 1, size, out);
}

/* After GeoNetworking's basic header: signedData around unsecuredData, and its length. */
static void write_signed(void *out, const uint8_t *bytes, size_t size)
{
    const uint8_t head[] = {0x12, 0, 5, 1, 3, 0x81, 0, 0x40, 3, 0x80, 0x81, (uint8_t)(size - 4)};
    write_out(out, head, sizeof head);
    write_out(out, bytes + 4, size - 4);
}

static void write_seed(unsigned index, FILE *out)
{
    struct v2x_encoding encoding = encoding_of(index);
    v2x_sink *sink = write_out;
    if (encoding.framing == V2X_COHDA) {
        encoding.framing = V2X_BARE;
        write_out(out, (uint8_t[78]){[8] = 0x07, encoding.format == V2X_CAM ? 0xd1 : 0xd9}, 78);
    } else if (encoding.framing == V2X_AUTO) {
        encoding.framing = V2X_GEONETWORKING;
        sink = write_signed;
    }
    struct cmass_position place = {.form = CMASS_WGS84, .latitude_deg = 49, .longitude_deg = 8.4};
    struct v2x_position car = {1,  CMASS_KIND_VEHICLE, NOW_US, 0, {place, 90, 4.5, 1.8, 1.5}, 8,
                               -70};
    v2x_encode_position(&car, &encoding, sink, out);

    list =
        (struct v2x_list){1, false, NOW_US, 49, 8.4, 1, 90, .sector_count = 2, .object_count = 4};
    list.sectors[0] = (struct v2x_sector){0, 0, 70, 0, 360};
    list.sectors[1] = (struct v2x_sector){1, 0, 150, 90, 30};
    for (uint32_t i = 0; i < list.object_count; i++)
        list.objects[i] = (struct v2x_object){
            i, (enum cmass_kind)i, 0, 10, -5, 0.2, 0.2, 1, 2, 0.3, 30, 2, 4, 2, 1.5, 1, 0.8};
    v2x_encode_list(&list, &encoding, sink, out);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    return fuzz_plant_seeds(V2X_FORMAT_COUNT * V2X_FRAMING_COUNT, write_seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    size_t sum = size;
    for (size_t i = 0; i < size; i++)
        sum += bytes[i];
    for (enum v2x_framing framing = V2X_AUTO; framing < V2X_FRAMING_COUNT; framing++) {
        struct v2x_position position;
        struct v2x_result result =
            v2x_decode(&(struct v2x_datagram){bytes, size, framing, NOW_US}, &position, &list);
        if (result.drop)
            continue;
        if (result.is_list)
            require_sound_list(encoding_of(sum + framing));
        else
            require_sound_position(&position, encoding_of(sum + framing));
        /* An engine takes a thousand times as long as the decoder, so only some get one. */
        if (!result.is_list && framing == V2X_AUTO && position.station_id % 16 == 1)
            rig_try_datagram(bytes, size);
    }
    return 0;
}
