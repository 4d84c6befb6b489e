/*
 * A script of datagrams, uploads, a detector's replies, frames, steps of the clock and changes of
 * settings, for cmass-fusion's engine. All that it sends must decode, and afterwards it must still
 * pass on what its sensor sees.
 */
#include "fuzz/fuzz.h"
#include "lib/base/util.h"
#include "perception/fusion/status.h"
#include "perception/pack/pack.h"
#include "proto/bytes.h"
#include "proto/upload.h"

#define START_US UINT64_C(1700000000000000)
#define PERIOD_US 100000
#define GRANTS 3
#define PEDESTRIAN "{\"objects\": [{\"kind\": \"pedestrian\", \"east_m\": 5, \"north_m\": 9}]}"

/* Each step is its kind and a byte. The first three then have two bytes of length, and bytes. */
enum step {
    STEP_DATAGRAM,
    STEP_POINTS, /* The data of a part that was granted. */
    STEP_REPLY,  /* What the user's detector says from now on. */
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
static struct bytes reply;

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
    struct pull grants[GRANTS];
    frame++;
    for (uint32_t i = 0; i < GRANTS; i++)
        grants[i] = (struct pull){
            .frame = frame,
            .station_id = 21 + i,
            .payload_bytes = 3000,
            .has_region = true,
            .region = {CMASS_TILES, .anchor = {CMASS_LOCAL, .east_m = -100, .north_m = -100},
                       .tile_m = 100, .columns = 2, .rows = 2, .mask = (const uint8_t *)"\x0d"}};
    uint8_t bytes[512];
    struct message message = {MESSAGE_SCHEDULE,
                              .schedule = {frame, now_us, 0, grants, GRANTS, .parts = 1}};
    if (settings.frame.clock == FRAME_CLOCK_SYSTEM)
        fusion_run_frame(fusion, now_us);
    hear(fusion, FUSION_SCHEDULER, bytes, codec_encode(codec, &message, bytes, sizeof bytes));
    now_us += (uint64_t)periods * PERIOD_US;
}

static void upload(struct fusion *fusion, unsigned value, const uint8_t *data, size_t size)
{
    static uint8_t bytes[CODEC_MAX_DATAGRAM];
    struct upload_part part = {.frame = frame,
                               .station_id = 21 + value % GRANTS,
                               .has_pose = true,
                               .pose = {.height_m = 2, .heading_deg = value & 16 ? 30 : 90},
                               .part = value >> 7,
                               .parts = value < 64 ? 1 : 2,
                               .feature_format = PACK_FORMAT,
                               .data = data,
                               .size = size};
    hear(fusion, FUSION_UPLOADS, bytes, codec_encode_upload(&part, bytes, sizeof bytes));
}

static bool ask(void *context, bool is_first, const uint8_t *request, size_t size, uint8_t *answer,
                size_t *answer_size)
{
    (void)context, (void)is_first;
    struct bytes rest = {request, size, false};
    bytes_little(&rest, 4);
    for (uint64_t clouds = bytes_little(&rest, 4); clouds > 0; clouds--)
        bytes_take(&rest, 16 * bytes_little(&rest, 4));
    REQUIRE(!rest.overrun && rest.left == 0);
    *answer_size = reply.left;
    return reply.left > 0 && memcpy(answer, reply.at, reply.left);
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
        } else if (step <= STEP_REPLY && end - at >= 2) {
            size_t size = (size_t)lesser(at[0] << 8 | at[1], (double)(end - at - 2));
            if (step == STEP_DATAGRAM)
                hear(fusion, value % FUSION_PORT_COUNT, at + 2, size);
            else if (step == STEP_POINTS)
                upload(fusion, value, at + 2, size);
            else
                reply = (struct bytes){at + 2, size, false};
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
    if (bytes[0] & 4)
        fuzz_set(&settings, "perception.upload_to", "127.0.0.1:4746");
    reply.left = frame = 0;
    now_us = START_US;
    struct fusion *fusion;
    REQUIRE(fusion_new(&settings, check_sent, NULL, &fusion) == CMASS_OK);
    REQUIRE(!(bytes[0] & 8) || fusion_set_detector(fusion, ask, NULL) == CMASS_OK);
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

static void write_step(FILE *out, enum step step, unsigned value, const void *bytes, size_t size)
{
    fwrite((uint8_t[]){(uint8_t)step, (uint8_t)value, (uint8_t)(size >> 8), (uint8_t)size}, 4, 1,
           out);
    fwrite(bytes, size, 1, out);
}

static void write_to_radio(void *out, const uint8_t *bytes, size_t size)
{
    write_step(out, STEP_DATAGRAM, FUSION_RADIO, bytes, size);
}

/* Each car uploads a pedestrian's points, and a user's detector finds it in the first cloud. */
static void write_points(FILE *out)
{
    struct cloud *cloud = cloud_new(60);
    cloud->has_above = true;
    for (int row = 0; row < 15; row++)
        for (int column = 0; column < 4; column++)
            cloud_add(cloud,
                      (struct cloud_point){5 + 0.1F * (float)column, 9, 0.1F * (float)row - 1.6F, 0,
                                           0.1F * (float)row + 0.4F});
    struct packer *packer = packer_new(cloud->count);
    const struct packed *packed =
        pack_cloud(packer, cloud, &(struct pack_order){.bytes = 1000, .part_bytes = 1000});
    const struct {
        uint32_t cloud, kind;
        float reals[7];
    } box = {0, CMASS_KIND_PEDESTRIAN, {5, 9, 0, 0.5F, 0.5F, 1.7F, 0.9F}};
    write_step(out, STEP_REPLY, 0, &box, sizeof box);
    for (unsigned i = 0; i < GRANTS; i++)
        write_step(out, STEP_POINTS, i, packed->parts[0].data, packed->parts[0].size);
    packer_free(packer);
    cloud_free(cloud);
}

/* Two cars that list the same two road users, and beacon, for three frames. */
static void write_seed(unsigned index, FILE *out)
{
    static const char sensor[] =
        "{\"time_us\": 1700000000000000, \"range_m\": 60, \"objects\": [{\"track_id\": \"a\", "
        "\"kind\": \"cyclist\", \"east_m\": 5, \"north_m\": 9, \"heading_deg\": 80, \"speed_mps\": "
        "4, \"sigma_m\": 0.2, \"length_m\": 2, \"width_m\": 0.6, \"height_m\": 1.8}]}";
    fputc((int)index, out);
    write_step(out, STEP_DATAGRAM, FUSION_SENSOR, sensor, strlen(sensor));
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
        if (i % 2 && index & 4)
            write_points(out);
    }
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    codec = codec_new();
    return fuzz_plant_seeds(16, write_seed);
}
