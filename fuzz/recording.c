/* A recording plays or is refused. Checksums are mended first, so that mutations reach further. */
#include "engine/recording/format.h"
#include "fuzz/rig.h"

/* The rig's settings leave the rest at their defaults, and a short seed is fuzzed better. */
static void print_settings(const struct settings *settings, FILE *out)
{
    fputs(settings->params.policy == CMASS_POLICY_FORECAST ? FUZZ_FORECAST_YAML : FUZZ_YAML, out);
}

static void write_record(void *context, const uint8_t *record, size_t size)
{
    fwrite(record, 1, size, context);
}

static void write_seed(unsigned index, FILE *out)
{
    static const struct cmass_point corners[] = {{5, 5}, {15, 5}, {15, 15}};
    struct settings settings;
    struct rig rig;
    (index ? fuzz_forecast_settings : fuzz_settings)(&settings);
    rig_open(&rig, &settings);
    struct cmass_outline outline = {corners, 3, false};
    engine_set_buildings(rig.engine, &outline, 1);
    engine_set_zones(rig.engine, &(struct cmass_zone){sizeof(struct cmass_zone), &outline, 1, 2},
                     1);
    rig_warm_up(&rig);
    rig_leave_input(&rig);
    REQUIRE(
        engine_record_to(rig.engine, &(struct recorder_hooks){write_record, out, print_settings}));
    rig_warm_up(&rig);
    engine_clock_stepped(rig.engine, -1000);
    engine_configure(rig.engine, &settings);
    engine_run_frame(rig.engine, rig.frame, rig.time_us);
    rig_close(&rig);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    return fuzz_plant_seeds(2, write_seed);
}

static bool send_nowhere(void *context, enum engine_port port, const struct address *to,
                         const uint8_t *bytes, size_t size)
{
    (void)context, (void)to, (void)bytes;
    REQUIRE(size <= (port == PORT_PERCEPTION ? CODEC_MAX_DATAGRAM : CODEC_MAX_PULL));
    return true;
}

/* Large tables are valid, but only slow the search. */
static bool parse_settings(void *context, const char *yaml, size_t size, struct settings *settings)
{
    (void)context;
    struct fault fault;
    return config_parse(settings, yaml, size, "/recording", &fault) &&
           settings->params.max_stations <= 64 && settings->params.max_tracks <= 64;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct player *player = player_new(&(struct player_hooks){send_nowhere, parse_settings, NULL});
    while (size >= RECORD_HEADER_SIZE && record_size(bytes) > 0 && record_size(bytes) <= size) {
        size_t length = record_size(bytes);
        uint8_t *record = malloc(length);
        memcpy(record, bytes, length);
        store_le(record + RECORD_CHECKSUM_AT,
                 record_checksum(RECORD_CHECKSUM_START, record + RECORD_TYPE_AT,
                                 length - RECORD_TYPE_AT),
                 4);
        REQUIRE(play_strerror(player_play(player, record, length)));
        free(record);
        bytes += length;
        size -= length;
    }
    if (player_engine(player))
        rig_report(player_engine(player));
    player_free(player);
    return 0;
}
