#include "tests/engine/street.h"

#include "lib/base/random.h"
#include "lib/base/sort.h"
#include "proto/note.h"

#include <inttypes.h>

#define MAX_PARCELS 8192
#define NEAR_M 450
#define RANGE_M 150

#define REQUIRE(street, condition)                                                                 \
    ((condition) ? (void)0                                                                         \
                 : ck_abort_msg("seed %" PRIu64 ", frame %" PRIu64 ": not so: %s", (street)->seed, \
                                (street)->frame, #condition))

struct posted_note {
    uint64_t due_frame;
    size_t from;
    size_t to;
    size_t size;
    uint8_t bytes[NOTE_MAX_BYTES];
};

static void post(struct street_unit *unit, const struct address *to, const uint8_t *bytes,
                 size_t size)
{
    struct avenue *street = unit->street;
    size_t index = (size_t)to->port - STREET_FIRST_PORT;
    unit->notes++;
    if (index >= street->count || street->units[index].island != unit->island)
        return;
    for (int copy = 0; copy <= (street->delay_frames && random_unit(&street->random) < 0.1);
         copy++) {
        if (random_unit(&street->random) < street->loss || street->parcel_count == MAX_PARCELS)
            continue;
        struct posted_note *parcel = &street->parcels[street->parcel_count++];
        parcel->due_frame = street->frame + random_below(&street->random, street->delay_frames + 1);
        parcel->from = (size_t)(unit - street->units);
        parcel->to = index;
        parcel->size = size;
        memcpy(parcel->bytes, bytes, size);
    }
}

static void occupy(struct street_unit *unit, struct occupation occupation)
{
    REQUIRE(unit->street, unit->occupation_count < COUNT_OF(unit->occupations));
    unit->occupations[unit->occupation_count++] = occupation;
}

/* The pool of 10 MHz at 30 kHz has 2 subchannels in 200 slots. The link carries 20 Mbit/s. */
static void take_grant(struct street_unit *unit, const struct pull *grant)
{
    enum cmass_profile profile = unit->settings.params.profile;
    unit->granted_ids[unit->grant_count++] = grant->station_id;
    unit->grants++;
    unit->use += grant->subchannel_slots / 400.0;
    unit->use += profile == CMASS_PROFILE_IP ? grant->payload_bytes / 250e3 : 0;
    for (const struct cmass_burst *burst = grant->bursts;
         burst < grant->bursts + grant->burst_count; burst++) {
        occupy(unit, (struct occupation){burst->start_us, burst->start_us + burst->duration_us, 0,
                                         1, grant->station_id});
        unit->use += burst->duration_us / 1e5;
    }
    if (profile == CMASS_PROFILE_IDEAL)
        occupy(unit,
               (struct occupation){
                   grant->start_us, grant->duration_us ? grant->start_us + grant->duration_us : 1e5,
                   grant->offset_hz, grant->offset_hz + grant->bandwidth_hz, grant->station_id});
}

static bool take(void *context, enum engine_port port, const struct address *to,
                 const uint8_t *bytes, size_t size)
{
    struct street_unit *unit = context;
    struct message message;
    if (port == PORT_NEIGHBOURS)
        post(unit, to, bytes, size);
    if (port == PORT_RADIO)
        unit->request_bytes = size;
    if (port != PORT_PERCEPTION)
        return true;
    REQUIRE(unit->street, codec_decode(unit->street->codec, bytes, size, &message) == DROP_NONE);
    for (size_t i = 0; i < size; i++)
        unit->digest = unit->digest * 1000003 + bytes[i];
    for (size_t i = 0; i < message.schedule.grant_count; i++)
        take_grant(unit, &message.schedule.grants[i]);
    /* At 6 Mbit/s, behind 80 bytes of headers. */
    double airtime_us = 40 + 8 * ceil((22 + 8 * (double)(unit->request_bytes + 80)) / 48);
    double start_us = message.schedule.request_us;
    if (unit->settings.params.profile == CMASS_PROFILE_ITS_G5 && unit->grant_count)
        occupy(unit, (struct occupation){start_us, start_us + airtime_us, 0, 1, 0});
    return true;
}

struct avenue *street_new(const char *yaml, size_t count, double spacing_m, size_t reach)
{
    struct avenue *street = calloc(1, sizeof *street);
    ck_assert_ptr_nonnull(street);
    street->count = count;
    street->cars = 8 * count < STREET_MAX_CARS ? 8 * count : STREET_MAX_CARS;
    street->spacing_m = spacing_m;
    street->codec = codec_new();
    street->parcels = calloc(MAX_PARCELS, sizeof *street->parcels);
    struct settings settings = settings_of(yaml);
    settings.params.max_stations = STREET_MAX_CARS;
    settings.params.max_tracks = 16;
    for (size_t i = 0; i < count; i++) {
        struct street_unit *unit = &street->units[i];
        *unit = (struct street_unit){.street = street, .settings = settings};
        unit->settings.site.id = (uint32_t)i + 1;
        unit->settings.params.unit.east_m = spacing_m * (double)i;
        struct neighbour_settings *neighbours = &unit->settings.neighbours;
        neighbours->listen = source_at(STREET_FIRST_PORT + (unsigned)i);
        for (size_t k = i > reach ? i - reach : 0; k < count && k <= i + reach; k++)
            if (k != i)
                neighbours->peers.addresses[neighbours->peers.count++] =
                    source_at(STREET_FIRST_PORT + (unsigned)k);
    }
    return street;
}

void street_free(struct avenue *street)
{
    for (size_t i = 0; i < street->count; i++)
        street_kill(street, i);
    codec_free(street->codec);
    free(street->parcels);
    free(street);
}

void street_kill(struct avenue *street, size_t unit)
{
    engine_free(street->units[unit].engine);
    street->units[unit].engine = NULL;
}

void street_start(struct avenue *street, size_t index)
{
    struct street_unit *unit = &street->units[index];
    street_kill(street, index);
    ck_assert_int_eq(engine_new(&unit->settings, take, unit, &unit->engine), CMASS_OK);
}

void street_start_all(struct avenue *street)
{
    for (size_t i = 0; i < street->count; i++)
        street_start(street, i);
}

static uint64_t time_at(const struct street_unit *unit)
{
    return START_US + unit->street->frame * PERIOD_US + (uint64_t)unit->clock_error_us;
}

static void hand(struct street_unit *unit, enum engine_port port, struct message message)
{
    uint8_t bytes[CODEC_MAX_PULL];
    struct address source = source_at(GATEWAY);
    size_t size = codec_encode(unit->street->codec, &message, bytes, sizeof bytes);
    if (engine_receive(unit->engine, port, &source, bytes, size, time_at(unit)))
        engine_run_tick(unit->engine);
}

/* The cars drive up and down at 10 m/s, on links of all kinds. */
static void run_unit(struct street_unit *unit)
{
    struct avenue *street = unit->street;
    struct message report = {.type = MESSAGE_REPORT, .report = {CMASS_REPORT_INIT, 0, 1}};
    report.report.report.frame = street->frame - 1;
    report.report.report.delivered = unit->granted_ids;
    report.report.report.delivered_count = unit->grant_count;
    uint64_t last_frame;
    if (engine_last_frame(unit->engine, &last_frame, &(uint64_t){0}))
        hand(unit, PORT_PERCEPTION, report);
    unit->grant_count = 0;

    double length_m = street->spacing_m * (double)(street->count - 1) + 100;
    for (uint32_t id = 1; id <= street->cars && !unit->deaf; id++) {
        double way_m =
            remainder(length_m * id / (double)street->cars + (double)street->frame, 2 * length_m);
        double east_m = fabs(way_m);
        struct cmass_beacon beacon = car_at(id, east_m - 50, 3 * (id % 3) + 2);
        beacon.box.heading_deg = way_m < 0 ? 270 : 90;
        beacon.speed_mps = 10;
        beacon.channel_gain_db = -80.0 - 4 * (id % 8);
        if (fabs(east_m - 50 - unit->settings.params.unit.east_m) < RANGE_M)
            hand(unit, PORT_RADIO, (struct message){.type = MESSAGE_BEACON, .beacon = beacon});
    }
    if (unit->settings.frame.clock == FRAME_CLOCK_SYSTEM)
        engine_run_frame(unit->engine, street->frame, time_at(unit));
    else
        hand(unit, PORT_PERCEPTION,
             (struct message){.type = MESSAGE_TICK, .tick = {street->frame, time_at(unit)}});
}

/* A note takes at least a millisecond. Answers join the end of the queue. */
static void deliver(struct avenue *street)
{
    size_t kept = 0;
    for (size_t i = 0; i < street->parcel_count; i++) {
        const struct posted_note *parcel = &street->parcels[i];
        struct street_unit *to = &street->units[parcel->to];
        struct address source = source_at(STREET_FIRST_PORT + (unsigned)parcel->from);
        if (parcel->due_frame > street->frame)
            memmove(&street->parcels[kept++], parcel, sizeof *parcel);
        else if (to->engine)
            engine_receive(to->engine, PORT_NEIGHBOURS, &source, parcel->bytes, parcel->size,
                           time_at(to) + 1000);
    }
    street->parcel_count = kept;
}

static void judge_pair(const struct street_unit *a, const struct street_unit *b)
{
    for (const struct occupation *x = a->occupations; x < a->occupations + a->occupation_count; x++)
        for (const struct occupation *y = b->occupations; y < b->occupations + b->occupation_count;
             y++)
            REQUIRE(a->street, x->to_us <= y->from_us || y->to_us <= x->from_us ||
                                   x->to_hz <= y->from_hz || y->to_hz <= x->from_hz);
    const struct cmass_params *params = &a->settings.params;
    bool slots = params->profile == CMASS_PROFILE_ITS_G5 ||
                 (params->profile == CMASS_PROFILE_IDEAL && params->sharing == CMASS_TIME);
    for (size_t i = 0; i < a->grant_count && !slots; i++)
        for (size_t k = 0; k < b->grant_count; k++)
            REQUIRE(a->street, a->granted_ids[i] != b->granted_ids[k]);
}

static int by_start(const void *a, const void *b)
{
    return ORDER_OF(((const struct occupation *)a)->from_us,
                    ((const struct occupation *)b)->from_us);
}

static void judge_gates(struct avenue *street)
{
    struct occupation packets[4 * STREET_MAX_CARS + STREET_MAX_UNITS];
    size_t count = 0;
    for (const struct street_unit *unit = street->units; unit < street->units + street->count;
         unit++)
        for (size_t i = 0; i < unit->occupation_count; i++) {
            REQUIRE(street, count < COUNT_OF(packets));
            packets[count++] = unit->occupations[i];
        }
    qsort(packets, count, sizeof *packets, by_start);
    for (const struct occupation *packet = packets; packet < packets + count; packet++) {
        double start_us = (double)(street->frame * PERIOD_US) + packet->from_us;
        REQUIRE(street, packet->to_us <= PERIOD_US);
        REQUIRE(street, !packet->station_id || start_us >= street->gates_us[packet->station_id]);
        street->gates_us[packet->station_id] =
            start_us + greater((packet->to_us - packet->from_us) / 0.03, 25e3);
    }
}

static void judge(struct avenue *street)
{
    for (const struct street_unit *a = street->units; a < street->units + street->count; a++) {
        const struct cmass_params *params = &a->settings.params;
        double use = a->use;
        for (const struct street_unit *b = a + 1;
             b < street->units + street->count && street->spacing_m * (double)(b - a) <= NEAR_M;
             b++) {
            judge_pair(a, b);
            use += b->use;
        }
        REQUIRE(street, use <= (params->profile == CMASS_PROFILE_IP ? 1 : 0.3) + 1e-9);
    }
    if (street->units->settings.params.profile == CMASS_PROFILE_ITS_G5)
        judge_gates(street);
}

void street_run(struct avenue *street, unsigned frames)
{
    for (; frames > 0; frames--, street->frame++) {
        for (struct street_unit *unit = street->units; unit < street->units + street->count;
             unit++) {
            unit->occupation_count = 0;
            unit->use = 0;
            if (unit->engine)
                run_unit(unit);
            else
                unit->grant_count = 0;
        }
        deliver(street);
        judge(street);
    }
}

const char *street_status(const struct avenue *street, size_t unit, const char *path)
{
    static struct rig rig;
    rig.engine = street->units[unit].engine;
    return rig_member(&rig, report_status, path);
}

double street_share(const struct avenue *street, size_t unit)
{
    static struct rig rig;
    rig.engine = street->units[unit].engine;
    return rig_number(&rig, report_neighbours, "neighbours/share");
}
