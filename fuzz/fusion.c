/*
 * A script of datagrams, frames, steps of the clock and changes of settings, for cmass-fusion's
 * engine. All that it sends must decode, and afterwards it must still pass on what its sensor sees.
 */
#include "fuzz/fuzz.h"
#include "lib/base/util.h"
#include "perception/fusion/status.h"
#include "proto/codec.h"

#define START_US UINT64_C(1700000000000000)
#define PERIOD_US 100000
#define PEDESTRIAN "{\"objects\": [{\"kind\": \"pedestrian\", \"east_m\": 5, \"north_m\": 9}]}"

/* Each step is its kind, a byte, and for a datagram two bytes of length and then its bytes. */
enum step {
    STEP_DATAGRAM,
    STEP_FRAME,
    STEP_CLOCK,
    STEP_SETTING,
    STEP_COUNT,
};

static struct codec *codec;
static struct v2x_list list;
static struct settings settings;
static uint64_t frame;
static uint64_t now_us;
static size_t pedestrians_sent;

static bool check_sent(void *context, enum fusion_port port, const struct address *to,
                       const uint8_t *bytes, size_t size)
{
    (void)context, (void)to;
    struct message message;
    if (port == FUSION_SCHEDULER) {
        REQUIRE(codec_decode(codec, bytes, size, &message) == DROP_NONE);
        return true;
    }
    REQUIRE(size <= V2X_MAX_DATAGRAM);
    REQUIRE(!v2x_decode(&(struct v2x_datagram){bytes, size, V2X_AUTO, now_us}, NULL, &list).drop);
    for (size_t i = 0; i < list.object_count; i++)
        pedestrians_sent += list.objects[i].kind == CMASS_KIND_PEDESTRIAN;
    return true;
}

static void hear(struct fusion *fusion, enum fusion_port port, const void *bytes, size_t size)
{
    fusion_receive(fusion, port, &settings.perception.listen, bytes, size, now_us);
}

static void run_frame(struct fusion *fusion, unsigned periods)
{
    uint8_t bytes[64];
    struct message message = {MESSAGE_SCHEDULE,
                              .schedule = {.frame = ++frame, .time_us = now_us, .parts = 1}};
    hear(fusion, FUSION_SCHEDULER, bytes, codec_encode(codec, &message, bytes, sizeof bytes));
    now_us += (uint64_t)periods * PERIOD_US;
}

static void change_setting(struct fusion *fusion, unsigned choice)
{
    static const char *const changes[][2] = {
        {"fusion.format", "sdsm"},       {"fusion.format", "cpm"},
        {"fusion.inclusion", "all"},     {"fusion.cpm_dialect", "oscar"},
        {"fusion.cpm_dialect", "ros"},   {"fusion.max_objects", "1"},
        {"fusion.send_stations", "off"}, {"site.id", "21"}};
    fuzz_set(&settings, changes[choice % COUNT_OF(changes)][0],
             changes[choice % COUNT_OF(changes)][1]);
    fusion_configure(fusion, &settings);
}

static void play(struct fusion *fusion, const uint8_t *at, const uint8_t *end)
{
    while (end - at >= 2) {
        enum step step = *at++ % STEP_COUNT;
        unsigned value = *at++;
        if (step == STEP_FRAME) {
            run_frame(fusion, value);
        } else if (step == STEP_SETTING) {
            change_setting(fusion, value);
        } else if (step == STEP_CLOCK && settings.frame.clock == FRAME_CLOCK_SYSTEM) {
            int64_t step_us = ((int64_t)value - 128) * 1000000;
            fusion_clock_stepped(fusion, step_us);
            now_us += (uint64_t)step_us;
        } else if (step == STEP_DATAGRAM && end - at >= 2) {
            size_t size = (size_t)lesser(at[0] << 8 | at[1], (double)(end - at - 2));
            hear(fusion, value % FUSION_PORT_COUNT, at + 2, size);
            at += 2 + size;
        }
    }
}

static void require_json(const struct fusion *fusion,
                         void (*report)(const struct fusion *, struct writer *))
{
    struct writer *writer = writer_new(WRITER_JSON);
    report(fusion, writer);
    fuzz_require_json(writer_finish(writer, NULL));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    fuzz_settings(&settings);
    settings.frame.clock = bytes[0] & 1 ? FRAME_CLOCK_EXTERNAL : FRAME_CLOCK_SYSTEM;
    settings.fusion.max_tracks = 48;
    settings.fusion.max_senders = 6;
    settings.fusion.sensor_listen = settings.fusion.send_to = settings.fusion.mqtt_broker =
        settings.perception.listen;
    frame = 0;
    now_us = START_US;
    struct fusion *fusion;
    REQUIRE(fusion_new(&settings, check_sent, NULL, &fusion) == CMASS_OK);
    play(fusion, bytes + 1, bytes + size);
    require_json(fusion, fusion_write_status);
    require_json(fusion, fusion_write_objects);

    /* A minute later, whatever happened has ended. */
    for (int i = 0; i < 12; i++)
        run_frame(fusion, 50);
    pedestrians_sent = 0;
    for (int i = 0; i < 5; i++) {
        hear(fusion, FUSION_SENSOR, PEDESTRIAN, strlen(PEDESTRIAN));
        run_frame(fusion, 1);
    }
    REQUIRE(pedestrians_sent > 0);
    fusion_free(fusion);
    return 0;
}

static void write_datagram(FILE *out, enum fusion_port port, const void *bytes, size_t size)
{
    fwrite((uint8_t[]){STEP_DATAGRAM, (uint8_t)port, (uint8_t)(size >> 8), (uint8_t)size}, 4, 1,
           out);
    fwrite(bytes, size, 1, out);
}

static void write_to_radio(void *out, const uint8_t *bytes, size_t size)
{
    write_datagram(out, FUSION_RADIO, bytes, size);
}

/* Two cars that list the same two road users, and beacon, for three frames. */
static void write_seed(unsigned index, FILE *out)
{
    static const char sensor[] =
        "{\"time_us\": 1700000000000000, \"range_m\": 60, \"objects\": [{\"track_id\": \"a\", "
        "\"kind\": \"cyclist\", \"east_m\": 5, \"north_m\": 9, \"heading_deg\": 80, \"speed_mps\": "
        "4, \"sigma_m\": 0.2, \"length_m\": 2, \"width_m\": 0.6, \"height_m\": 1.8}]}";
    fputc((int)index, out);
    write_datagram(out, FUSION_SENSOR, sensor, strlen(sensor));
    for (unsigned i = 0; i < 6; i++) {
        v2x_list_clear(&list);
        list.station_id = 21 + i % 2;
        list.time_us = START_US + (uint64_t)(i / 2) * PERIOD_US;
        list.latitude_deg = 49;
        list.longitude_deg = 8.4;
        for (; list.object_count < 2; list.object_count++) {
            struct v2x_object *object = &list.objects[list.object_count];
            *object = V2X_OBJECT_INIT;
            object->id = (uint32_t)list.object_count;
            object->kind = list.object_count ? CMASS_KIND_VEHICLE : CMASS_KIND_PEDESTRIAN;
            object->east_m = object->north_m = 10.0 + 10 * object->id;
        }
        bool us = index & 2;
        v2x_encode_list(&list, &(struct v2x_encoding){.format = us ? V2X_SDSM : V2X_CPM},
                        write_to_radio, out);
        struct v2x_position position = {list.station_id, CMASS_KIND_VEHICLE, list.time_us,
                                        .box.centre = {CMASS_WGS84, 0, 0, 49, 8.4}};
        v2x_encode_position(&position, &(struct v2x_encoding){.format = us ? V2X_BSM : V2X_CAM},
                            write_to_radio, out);
        if (i % 2)
            fwrite((uint8_t[]){STEP_FRAME, 1}, 2, 1, out);
    }
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    codec = codec_new();
    return fuzz_plant_seeds(4, write_seed);
}
