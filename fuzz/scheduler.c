/* The input is a script of valid messages and changes of settings. The rig checks every grant. */
#include "fuzz/rig.h"
#include "lib/base/random.h"
#include "lib/base/util.h"

#define STATIONS 16 /* More than the tables hold, like the tracks. */
#define TRACKS 32
#define MAX_FRAMES 48
#define SEED_SIZE 98

struct script {
    const uint8_t *at;
    const uint8_t *end;
    struct rig rig;
    uint32_t sharing; /* A bit for each station that has ever offered its sensor. */
};

/* From 0 to count - 1, and 0 once the script has ended. */
static uint32_t draw(struct script *script, size_t count)
{
    return script->at < script->end ? (uint32_t)(*script->at++ % count) : 0;
}

static double draw_between(struct script *script, double low, double high)
{
    return low + (high - low) * draw(script, 256) / 256;
}

/* clang-format off */
static const char *const choices[][2] = {
    {"scheduler.alpha", "0"}, {"scheduler.alpha", "1000"}, {"scheduler.beta", "0"},
    {"scheduler.lambda", "0"}, {"scheduler.lambda", "1"}, {"scheduler.max_grants", "2"},
    {"frame.upload_ms", "30"}, {"radio.bandwidth_mhz", "0.3"}, {"radio.bandwidth_mhz", "4000"},
    {"radio.granule_hz", "180000"}, {"radio.link_margin_db", "20"}, {"radio.range_m", "30"},
    {"radio.max_bits_per_hz", "0.6"}, {"radio.pull_to", "127.0.0.1:9"}, {"site.radius_m", "1"},
    {"site.radius_m", "400"}, {"site.centre_east_m", "40"}, {"payload.bytes_per_m2", "0.001"},
    {"payload.overhead_bytes", "200"}, {"radio.sharing", "time"}, {"radio.guard_us", "30000"},
    {"radio.link_adaptation", "off"}, {"weights.pedestrian", "1000"}, {"weights.vehicle", "0"},
    {"scheduler.policy", "forecast"}, {"scheduler.policy", "cmass"}, {"scheduler.grants", "tiles"},
    {"scheduler.grants", "region"}, {"scheduler.watch_ms", "100"}, {"payload.tile_m", "0.5"},
    {"payload.tile_m", "100"}, {"payload.context_m", "50"},
};
/* clang-format on */

/* A change that does not agree with the other keys is refused, as the daemon would. */
static void change_setting(struct script *script)
{
    const char *const *choice = choices[draw(script, COUNT_OF(choices))];
    struct settings changed = script->rig.settings;
    struct fault fault;
    fuzz_set(&changed, choice[0], choice[1]);
    if (!config_check(&changed, &fault))
        return;
    REQUIRE(engine_configure(script->rig.engine, &changed) == CMASS_OK);
    script->rig.settings = changed;
}

static struct cmass_box draw_box(struct script *script)
{
    struct cmass_box box = {.heading_deg = draw_between(script, 0, 360)};
    box.centre.east_m = draw_between(script, -128, 128);
    box.centre.north_m = draw_between(script, -128, 128);
    uint32_t form = draw(script, 8);
    if (form & 1) {
        box.centre.form = CMASS_WGS84;
        box.centre.latitude_deg = 49 + box.centre.north_m / 111200;
        box.centre.longitude_deg = 8.4 + box.centre.east_m / 73200;
    }
    box.length_m = form & 2 ? draw_between(script, 0, 40) : 0;
    box.height_m = form & 4 ? draw_between(script, 0, 5) : 0;
    return box;
}

static void send_beacon(struct script *script)
{
    struct message message = {MESSAGE_BEACON, .beacon = CMASS_BEACON_INIT};
    struct cmass_beacon *beacon = &message.beacon;
    beacon->station_id = draw(script, STATIONS);
    beacon->box = draw_box(script);
    uint32_t options = draw(script, 256);
    beacon->shares_sensor = !(options & 1);
    beacon->accepts_tiles = !(options & 2);
    if (options & 4)
        beacon->speed_mps = draw_between(script, 0, 60);
    if (options & 8)
        beacon->channel_gain_db = draw_between(script, -160, 0);
    if (options & 16)
        beacon->time_us = script->rig.time_us + 500000 - draw(script, 256) * UINT64_C(20000);
    if (options & 32)
        beacon->sensor_range_m = draw_between(script, 0, 256);
    script->sharing |= (uint32_t)beacon->shares_sensor << beacon->station_id;
    /* From one of two ports on one of two hosts. */
    struct address usual = script->rig.source;
    script->rig.source.ip[15] += options & 64 ? 1 : 0;
    script->rig.source.port += options & 128 ? 1 : 0;
    rig_send(&script->rig, &message);
    script->rig.source = usual;
}

static size_t draw_stations(struct script *script, uint32_t stations[STATIONS])
{
    uint32_t bits = draw(script, 256);
    bits |= draw(script, 256) << 8;
    size_t count = 0;
    for (uint32_t i = 0; i < STATIONS; i++)
        if (bits >> i & 1)
            stations[count++] = i;
    return count;
}

static void send_report(struct script *script)
{
    struct cmass_detection detections[6];
    uint32_t lists[COUNT_OF(detections) + 2][STATIONS];
    struct cmass_pair pairs[COUNT_OF(detections)];
    struct message message = {MESSAGE_REPORT, .report = {CMASS_REPORT_INIT, .parts = 1}};
    struct cmass_report *report = &message.report.report;
    uint32_t options = draw(script, 256);
    report->frame = script->rig.frame - 1 - options % 4;
    report->pairs_replayed = !(options & 4);
    report->tracker_epoch = options >= 240;
    message.report.parts = options & 8 ? 2 : 1;
    message.report.part = options & 8 ? options >> 4 & 1 : 0;
    report->delivered = lists[0];
    report->delivered_count = draw_stations(script, lists[0]);
    report->unused = lists[1];
    report->unused_count = options & 32 ? draw_stations(script, lists[1]) : 0;
    report->detections = detections;
    report->detection_count = draw(script, COUNT_OF(detections) + 1);
    for (size_t i = 0; i < report->detection_count; i++) {
        struct cmass_detection *detection = &detections[i];
        *detection = (struct cmass_detection)CMASS_DETECTION_INIT;
        detection->track_id = draw(script, TRACKS);
        detection->kind = (enum cmass_kind)(detection->track_id % 4);
        detection->box = draw_box(script);
        detection->alone = lists[i + 2];
        detection->alone_count = draw_stations(script, lists[i + 2]);
        uint32_t pair = draw(script, 256);
        pairs[i] = (struct cmass_pair){pair / STATIONS, pair % STATIONS};
        detection->jointly = &pairs[i];
        detection->jointly_count = pairs[i].first != pairs[i].second;
    }
    rig_send(&script->rig, &message);
}

static void send_budget(struct script *script)
{
    struct budget budget = {.bandwidth_hz = draw(script, 256) * 50021};
    budget.valid_ms = draw(script, 8) * 100;
    budget.expires = budget.valid_ms > 0;
    rig_send(&script->rig, &(struct message){MESSAGE_BUDGET, .budget = budget});
}

static void set_building(struct script *script)
{
    struct cmass_point corners[4];
    for (size_t i = 0; i < COUNT_OF(corners); i++) {
        corners[i].east_m = draw_between(script, -128, 128);
        corners[i].north_m = draw_between(script, -128, 128);
    }
    struct cmass_outline outline = {corners, COUNT_OF(corners), false};
    REQUIRE(engine_set_buildings(script->rig.engine, &outline, 1) == CMASS_OK);
}

static void tick(struct script *script)
{
    rig_tick(&script->rig);
    for (size_t i = 0; i < script->rig.grant_count; i++) {
        uint32_t station_id = script->rig.grants[i].station_id;
        REQUIRE(station_id < STATIONS && script->sharing >> station_id & 1);
    }
}

/* Frames are skipped, the time leaps either way, or a new run begins. */
static void leap(struct script *script)
{
    script->rig.frame = script->rig.frame % 1000 + draw(script, 64) - 2;
    script->rig.frame %= 1000;
    script->rig.time_us += draw(script, 256) * UINT64_C(40000) - 1000000;
}

/* Any bytes are a script. These run a few frames for each user and method. */
static void write_seed(unsigned index, FILE *out)
{
    uint64_t state = index;
    fputc((int)(index / 3), out);
    fputc((int)(index % 3), out);
    for (int i = 0; i < SEED_SIZE; i++)
        fputc((int)random_below(&state, 256), out);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    return fuzz_plant_seeds(9, write_seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static void (*const steps[])(struct script *) = {
        tick,        tick,        tick,        send_beacon,    send_beacon,  send_beacon,
        send_report, send_report, send_budget, change_setting, set_building, leap,
    };
    struct script script = {.at = bytes, .end = bytes + size};
    struct settings settings;
    fuzz_settings(&settings);
    uint32_t user = draw(&script, 3);
    fuzz_set(&settings, "site.own_station_id", user > 0 ? "0" : "");
    fuzz_set(&settings, "site.role", user > 1 ? "vehicle" : "roadside");
    uint32_t method = draw(&script, 3);
    fuzz_set(&settings, "scheduler.policy", method > 0 ? "forecast" : "cmass");
    fuzz_set(&settings, "scheduler.grants", method > 1 ? "tiles" : "region");
    rig_open(&script.rig, &settings);
    while (script.at < script.end && engine_counters(script.rig.engine)->frames_run < MAX_FRAMES)
        steps[draw(&script, COUNT_OF(steps))](&script);
    tick(&script);
    rig_report(script.rig.engine);
    rig_close(&script.rig);
    return 0;
}
