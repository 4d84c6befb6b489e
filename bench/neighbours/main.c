/*
 * The neighbours' protocol alone, in streets of 4 to 100 units 110 m apart: what a unit in the
 * middle spends on it, and how soon the shares are back after that unit has been dead.
 */
#include "config/config.h"
#include "engine/neighbours/neighbourhood.h"
#include "lib/base/random.h"
#include "lib/base/util.h"

#include <stdlib.h>
#include <time.h>

#define MAX_UNITS 100
#define SPACING_M 110
#define VEHICLES 30
#define PERIOD_US 100000
#define SETTLE_FRAMES 150
#define TIMED_FRAMES 200
#define TRIALS 4
#define RECOVERED 0.1 /* Every share is within so much of what it was. */

static struct bench_unit {
    struct settings settings;
    struct neighbourhood *hood; /* NULL while it is dead. */
    double need;
    double notes;
    double bytes;
    double seconds;
} units[MAX_UNITS];

static struct codec *codec;
static uint64_t time_us = 1800000000000000;

static struct {
    size_t from;
    size_t to;
    size_t size;
    uint8_t bytes[NOTE_MAX_BYTES];
} queue[2 * MAX_UNITS * MAX_UNITS];
static size_t queued;

static double cpu_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void send_note(void *context, const struct address *to, const struct note *note)
{
    struct bench_unit *unit = context;
    queue[queued].from = (size_t)(unit - units);
    queue[queued].to = to->port - 1U;
    queue[queued].size = codec_encode_note(note, queue[queued].bytes);
    unit->notes++;
    unit->bytes += (double)queue[queued++].size;
}

static bool vehicle_at(const void *context, size_t index, struct prospective *vehicle)
{
    size_t along = (size_t)((const struct bench_unit *)context - units) * 11 + index;
    *vehicle = (struct prospective){(uint32_t)along, {10.0 * (double)along - 150, 0}, {0, 0}, true};
    return true;
}

/* Each unit gains need * sqrt(share). */
static void run_frames(size_t count, unsigned frames)
{
    for (; frames > 0; frames--, time_us += PERIOD_US) {
        for (struct bench_unit *unit = units; unit < units + count; unit++) {
            if (!unit->hood)
                continue;
            unit->seconds -= cpu_s();
            struct share share = neighbourhood_open_frame(
                unit->hood, &(struct situation){time_us, true, vehicle_at, VEHICLES, unit});
            for (uint32_t id = 0; id < VEHICLES; id++)
                neighbourhood_held_parts(unit->hood, id);
            neighbourhood_close_frame(unit->hood,
                                      unit->need / sqrt(slice_share(share.slice) + 1e-3));
            unit->seconds += cpu_s();
        }
        for (size_t i = 0; i < queued; i++) {
            struct bench_unit *to = &units[queue[i].to];
            struct note note;
            to->seconds -= cpu_s();
            if (to->hood && !codec_decode_note(codec, queue[i].bytes, queue[i].size, &note))
                neighbourhood_hear(to->hood, &units[queue[i].from].settings.neighbours.listen,
                                   &note, time_us);
            to->seconds += cpu_s();
        }
        queued = 0;
    }
}

static void start(struct bench_unit *unit)
{
    unit->hood = neighbourhood_new(&unit->settings, send_note, unit);
    if (!unit->hood)
        abort();
}

static void build(size_t count, size_t reach)
{
    uint64_t random = 1;
    for (size_t i = 0; i < count; i++) {
        struct settings *settings = &units[i].settings;
        config_defaults(settings);
        settings->params.profile = CMASS_PROFILE_ITS_G5;
        settings->params.unit.east_m = SPACING_M * (double)i;
        address_parse("127.0.0.1:0", &settings->neighbours.listen);
        struct address_list *peers = &settings->neighbours.peers;
        for (size_t k = i > reach ? i - reach : 0; k < count && k <= i + reach; k++) {
            peers->addresses[peers->count] = settings->neighbours.listen;
            peers->addresses[peers->count++].port = (uint16_t)(k + 1);
        }
        settings->neighbours.listen.port = (uint16_t)(i + 1);
        units[i].need = random_between(&random, 1, 5);
        start(&units[i]);
    }
}

/* From the unit's return until every share is back for good. */
static double recovery_s(size_t count, struct bench_unit *lost, unsigned dead_frames)
{
    double before[MAX_UNITS];
    for (size_t i = 0; i < count; i++)
        before[i] = slice_share(units[i].hood->held);
    free(lost->hood);
    lost->hood = NULL;
    run_frames(count, dead_frames);
    start(lost);
    unsigned last_off = 0;
    for (unsigned frame = 1; frame <= SETTLE_FRAMES; frame++) {
        run_frames(count, 1);
        for (size_t i = 0; i < count; i++)
            if (fabs(slice_share(units[i].hood->held) / before[i] - 1) > RECOVERED)
                last_off = frame;
    }
    return last_off * (PERIOD_US / 1e6);
}

static void measure(size_t count, size_t reach)
{
    build(count, reach);
    run_frames(count, SETTLE_FRAMES);
    struct bench_unit *middle = &units[count / 2];
    middle->notes = middle->bytes = middle->seconds = 0;
    run_frames(count, TIMED_FRAMES);
    double shares = 0;
    for (size_t i = 0; i < count; i++)
        shares += slice_share(units[i].hood->held);
    printf("%5zu %6zu %4zu %6.2f %6.0f %6.1f %11.3f", count, middle->hood->count,
           middle->hood->near_count, middle->notes / TIMED_FRAMES, middle->bytes / TIMED_FRAMES,
           1e6 * middle->seconds / TIMED_FRAMES, shares / (double)count);
    double worst_s = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++)
        worst_s = greater(worst_s,
                          recovery_s(count, &units[trial * 27UL % count], 1 + 21 * trial * trial));
    printf(" %10.1f\n", worst_s);
    for (size_t i = 0; i < count; i++)
        free(units[i].hood);
}

int main(void)
{
    codec = codec_new();
    if (!codec)
        return EXIT_FAILURE;
    puts("units listed near  notes  bytes     us  mean share recovery_s");
    measure(4, 3);
    measure(10, 9);
    measure(MAX_UNITS, 4);
    measure(MAX_UNITS, MAX_UNITS);
    codec_free(codec);
    return EXIT_SUCCESS;
}
