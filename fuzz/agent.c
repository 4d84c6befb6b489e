/* A datagram for a vehicle, and for whoever takes uploads. */
#include "perception/agent/agent.h"
#include "fuzz/fuzz.h"
#include "lib/radio/radio.h"
#include "perception/pack/pack.h"

#define NOW_US UINT64_C(1700000000000000)
#define POINTS 1500

static struct agent_params params;
static struct agent_tools *tools;
static struct codec *codec;
static struct cloud *cloud;
static uint64_t now_us, sent_us;

static void check_datagram(void *context, const struct agent_datagram *datagram)
{
    (void)context;
    struct upload_part upload;
    REQUIRE(datagram->channel == AGENT_UPLOAD && datagram->size <= RADIO_PACKET_BYTES);
    REQUIRE(allow_contains(&params.keys.allow_uploads, datagram->to));
    REQUIRE(codec_decode_upload(codec, datagram->bytes, datagram->size, &upload) == DROP_NONE);
    REQUIRE(!params.always_gated || now_us - sent_us >= 25000);
    sent_us = now_us;
}

static void write_seed(unsigned index, FILE *out)
{
    static const struct cmass_burst BURSTS[] = {{0, 900, 500, 6000}, {40000, 900, 500, 6000}};
    const struct pull pull = {.station_id = 7,
                              .payload_bytes = 2000,
                              .time_us = NOW_US,
                              .deadline_us = NOW_US + 100000,
                              .has_region = true,
                              .region = {(enum cmass_shape)(index % 3), .radius_m = 50,
                                         .length_m = 40, .width_m = 20, .tile_m = 9, .columns = 4,
                                         .rows = 2, .mask = (const uint8_t *)"\x7b"},
                              .upload_to = "10.0.0.1:4743",
                              .feature_format = PACK_FORMAT,
                              .bursts = BURSTS,
                              .burst_count = index < 3 ? 0 : 2};
    uint8_t bytes[CODEC_MAX_PULLS];
    struct message message = {.type = MESSAGE_PULLS, .pulls = {&pull, 1}};
    fwrite(bytes, 1,
           index < 6 ? codec_encode(codec, &message, bytes, sizeof bytes)
                     : codec_encode_upload(&(struct upload_part){.has_pose = true, .parts = 2},
                                           bytes, sizeof bytes),
           out);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    struct settings settings;
    fuzz_settings(&settings);
    params = agent_params_of(&settings);
    params.keys.station_id = 7;
    params.keys.beacon_us = 0;
    tools = agent_tools_new(POINTS);
    codec = codec_new();
    cloud = cloud_new(POINTS);
    for (int i = 0; i < POINTS; i++)
        cloud_add(cloud, (struct cloud_point){.x = (float)(i * 37 % 401) / 20,
                                              .y = (float)(i * 53 % 307) / 20,
                                              .z = (float)(i % 17) / 8});
    return fuzz_plant_seeds(7, write_seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct upload_part upload;
    if (codec_decode_upload(codec, bytes, size, &upload) == DROP_NONE)
        REQUIRE(upload.size <= size && upload.part < upload.parts &&
                (!upload.has_pose || upload_pose_is_sound(&upload.pose)));

    struct address unit;
    address_parse("10.0.0.1:4740", &unit);
    params.always_gated = size % 2;
    now_us = NOW_US;
    sent_us = 0;
    struct agent *agent = agent_new(&params, tools);
    agent_add_sweep(agent, cloud, &(struct upload_pose){.heading_deg = 90}, now_us);
    agent_receive(agent, &unit, bytes, size, now_us);
    while (now_us != AGENT_NEVER) {
        uint64_t next_us = agent_run(agent, now_us, check_datagram, NULL);
        REQUIRE(next_us > now_us);
        now_us = next_us;
    }
    REQUIRE(agent_counters(agent)->sent_bytes <= agent_counters(agent)->granted_bytes);
    agent_free(agent);
    return 0;
}
