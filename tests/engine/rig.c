#include "tests/engine/rig.h"

#include "config/config.h"
#include "lib/base/random.h"

/* Check writes to a file for each assertion that passes, which is too slow for every datagram. */
#define REQUIRE(condition) ((condition) ? (void)0 : ck_abort_msg("not so: %s", #condition))

struct settings settings_of(const char *yaml)
{
    struct settings settings;
    struct fault fault;
    ck_assert_msg(config_parse(&settings, yaml, strlen(yaml), "/cmass.yaml", &fault), "%s",
                  fault.text);
    return settings;
}

static void take_part(struct rig *rig, const struct address *to, const struct schedule_part *part)
{
    REQUIRE(part->part == rig->part_count);
    rig->part_count++;
    rig->schedule = *part;
    rig->schedule_to = *to;
    for (size_t i = 0; i < part->grant_count; i++)
        rig->grants[rig->grant_count++] = part->grants[i];
}

bool rig_take(void *context, enum engine_port port, const struct address *to, const uint8_t *bytes,
              size_t size)
{
    struct rig *rig = context;
    rig->digest = random_fork(rig->digest, (uint64_t)address_hash(to) << 8 | port);
    for (size_t i = 0; i < size; i++)
        rig->digest = rig->digest * 1000003 + bytes[i];
    struct message message;
    REQUIRE(codec_decode(rig->codec, bytes, size, &message) == DROP_NONE);
    REQUIRE((message.type == MESSAGE_SCHEDULE) == (port == PORT_PERCEPTION));
    if (message.type == MESSAGE_SCHEDULE) {
        take_part(rig, to, &message.schedule);
    } else if (message.type == MESSAGE_PULLS) {
        REQUIRE(rig->part_count == 0 && size <= CODEC_MAX_PULLS);
        for (size_t i = 0; i < message.pulls.count; i++)
            rig->pulls[rig->pull_count++] =
                (struct sent_pull){port, *to, size, message.pulls.pulls[i]};
    } else {
        REQUIRE(message.type == MESSAGE_PULL && rig->part_count == 0 && size <= CODEC_MAX_PULL);
        rig->pulls[rig->pull_count++] = (struct sent_pull){port, *to, size, message.pull};
    }
    return !rig->sends_fail;
}

struct rig *rig_new(const char *yaml)
{
    struct rig *rig = calloc(1, sizeof *rig);
    ck_assert_ptr_nonnull(rig);
    struct settings settings = settings_of(yaml);
    ck_assert_int_eq(engine_new(&settings, rig_take, rig, &rig->engine), CMASS_OK);
    rig->codec = codec_new();
    rig->time_us = START_US;
    return rig;
}

void rig_free(struct rig *rig)
{
    engine_free(rig->engine);
    codec_free(rig->codec);
    free(rig);
}

struct address source_at(unsigned port)
{
    return address_of_ip((const uint8_t[16]){[10] = 0xff, 0xff, 127, 0, 0, 1}, (uint16_t)port, 0);
}

struct cmass_beacon car_at(uint32_t station_id, double east_m, double north_m)
{
    struct cmass_beacon beacon = CMASS_BEACON_INIT;
    beacon.station_id = station_id;
    beacon.box.centre = (struct cmass_position){.east_m = east_m, .north_m = north_m};
    beacon.channel_gain_db = -70;
    return beacon;
}

struct cmass_beacon car_on_earth(uint32_t station_id, double east_m, double north_m)
{
    /* The lengths of a degree at 48 degrees north. */
    struct cmass_beacon beacon = car_at(station_id, 0, 0);
    beacon.box.centre = (struct cmass_position){.form = CMASS_WGS84,
                                                .latitude_deg = 48 + north_m / 111190.3,
                                                .longitude_deg = 11 + east_m / 74625.4};
    return beacon;
}

struct cmass_detection walker_at(uint64_t track_id, double east_m, double north_m)
{
    struct cmass_detection detection = CMASS_DETECTION_INIT;
    detection.track_id = track_id;
    detection.kind = CMASS_KIND_PEDESTRIAN;
    detection.box.centre = (struct cmass_position){.east_m = east_m, .north_m = north_m};
    return detection;
}

static void forget_output(struct rig *rig)
{
    rig->pull_count = 0;
    rig->grant_count = 0;
    rig->part_count = 0;
}

size_t rig_send(struct rig *rig, enum engine_port port, struct address source,
                struct message message)
{
    static uint8_t bytes[CODEC_MAX_DATAGRAM];
    size_t size = codec_encode(rig->codec, &message, bytes, sizeof bytes);
    REQUIRE(size > 0);
    bool is_tick = engine_receive(rig->engine, port, &source, bytes, size, rig->time_us);
    REQUIRE(!is_tick || message.type == MESSAGE_TICK);
    return size;
}

size_t rig_beacon(struct rig *rig, unsigned source_port, struct cmass_beacon beacon)
{
    return rig_send(rig, PORT_RADIO, source_at(source_port),
                    (struct message){.type = MESSAGE_BEACON, .beacon = beacon});
}

struct radio_stack {
    struct rig *rig;
    struct address source;
};

static void pass_on(void *context, const uint8_t *bytes, size_t size)
{
    struct radio_stack *stack = context;
    engine_receive(stack->rig->engine, PORT_CAM, &stack->source, bytes, size, stack->rig->time_us);
}

void rig_position(struct rig *rig, unsigned source_port, struct v2x_position position,
                  struct v2x_encoding encoding)
{
    struct radio_stack stack = {rig, source_at(source_port)};
    v2x_encode_position(&position, &encoding, pass_on, &stack);
}

void rig_cam(struct rig *rig, unsigned source_port, struct v2x_position position,
             enum v2x_framing framing)
{
    rig_position(rig, source_port, position,
                 (struct v2x_encoding){.format = V2X_CAM, .framing = framing});
}

struct v2x_position position_of(struct cmass_beacon beacon)
{
    return (struct v2x_position){.station_id = beacon.station_id,
                                 .kind = CMASS_KIND_VEHICLE,
                                 .time_us = beacon.time_us,
                                 .box = beacon.box,
                                 .speed_mps = beacon.speed_mps,
                                 .rssi_dbm = beacon.channel_gain_db + 23};
}

void rig_budget(struct rig *rig, struct budget budget)
{
    rig_send(rig, PORT_PERCEPTION, source_at(PERCEPTION),
             (struct message){.type = MESSAGE_BUDGET, .budget = budget});
}

void rig_part(struct rig *rig, struct cmass_report report, uint32_t part, uint32_t parts)
{
    rig_send(rig, PORT_PERCEPTION, source_at(PERCEPTION),
             (struct message){.type = MESSAGE_REPORT, .report = {report, part, parts}});
}

void rig_report(struct rig *rig, const uint32_t *delivered, size_t count,
                struct cmass_detection *walker)
{
    struct cmass_report report = CMASS_REPORT_INIT;
    report.frame = rig->frame - 1;
    report.delivered = delivered;
    report.delivered_count = count;
    if (walker) {
        walker->alone = delivered;
        walker->alone_count = count;
        report.detections = walker;
        report.detection_count = 1;
    }
    rig_part(rig, report, 0, 1);
}

void rig_deliver_all(struct rig *rig)
{
    uint32_t delivered[RIG_MAX_GRANTS];
    for (size_t i = 0; i < rig->grant_count; i++)
        delivered[i] = rig->grants[i].station_id;
    rig_report(rig, delivered, rig->grant_count, NULL);
}

bool rig_tick(struct rig *rig, uint64_t frame, uint64_t time_us)
{
    forget_output(rig);
    rig_send(rig, PORT_PERCEPTION, source_at(PERCEPTION),
             (struct message){.type = MESSAGE_TICK, .tick = {frame, time_us}});
    rig->frame = frame + 1;
    rig->time_us = time_us + PERIOD_US;
    return engine_run_tick(rig->engine);
}

void rig_frame(struct rig *rig)
{
    if (engine_settings(rig->engine)->frame.clock == FRAME_CLOCK_EXTERNAL) {
        REQUIRE(rig_tick(rig, rig->frame, rig->time_us));
    } else {
        forget_output(rig);
        engine_run_frame(rig->engine, rig->frame++, rig->time_us);
        rig->time_us += PERIOD_US;
    }
    REQUIRE(rig->part_count == rig->schedule.parts && rig->pull_count == rig->grant_count);
}

const struct sent_pull *rig_pull(const struct rig *rig, uint32_t station_id)
{
    for (size_t i = 0; i < rig->pull_count; i++)
        if (rig->pulls[i].pull.station_id == station_id)
            return &rig->pulls[i];
    return NULL;
}

uint64_t rig_drops(const struct rig *rig, enum drop drop)
{
    return engine_counters(rig->engine)->drops[drop];
}

uint64_t rig_all_drops(const struct rig *rig)
{
    uint64_t sum = 0;
    for (enum drop drop = 0; drop < DROP_COUNT; drop++)
        sum += rig_drops(rig, drop);
    return sum;
}

char *rig_text(const struct rig *rig, report_fn *report, enum writer_format format)
{
    struct writer *writer = writer_new(format);
    report(rig->engine, writer);
    char *text = writer_finish(writer, NULL);
    ck_assert_ptr_nonnull(text);
    return text;
}

const char *rig_member(const struct rig *rig, report_fn *report, const char *path)
{
    char *text = rig_text(rig, report, WRITER_JSON);
    json_t *root = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    ck_assert_msg(root, "not JSON: %.900s", text);
    const json_t *member = root;
    while (*path) {
        size_t length = strcspn(path, "/");
        member = json_is_array(member) ? json_array_get(member, strtoul(path, NULL, 10))
                                       : json_object_getn(member, path, length);
        path += length + (path[length] == '/');
    }
    static char found[65536];
    size_t size = member ? json_dumpb(member, found, sizeof found,
                                      JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))
                         : 0;
    ck_assert_uint_lt(size, sizeof found);
    found[size] = '\0';
    json_decref(root);
    free(text);
    return found;
}

double rig_number(const struct rig *rig, report_fn *report, const char *path)
{
    char *end;
    const char *text = rig_member(rig, report, path);
    double number = strtod(text, &end);
    ck_assert_msg(end != text, "%s is \"%s\"", path, text);
    return number;
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("engine");
    suite_add_tcase(suite, frame_cases());
    suite_add_tcase(suite, input_cases());
    suite_add_tcase(suite, cam_cases());
    suite_add_tcase(suite, writer_cases());
    suite_add_tcase(suite, view_cases());
    suite_add_tcase(suite, health_cases());
    suite_add_tcase(suite, state_cases());
    suite_add_tcase(suite, recording_cases());
    suite_add_tcase(suite, memory_cases());
    suite_add_tcase(suite, flood_cases());
    suite_add_tcase(suite, doubt_cases());
    suite_add_tcase(suite, neighbour_cases());
    return suite;
}
