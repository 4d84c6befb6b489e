#include "bench/frame/timing.h"

#include "config/config.h"
#include "engine/engine.h"
#include "lib/base/sort.h"
#include "lib/base/util.h"
#include "lib/inspect.h"
#include "proto/codec.h"
#include "tests/lib/reference/plain_frame.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SEED 1
#define MOST_FRAMES 1000 /* That are timed, after a twentieth more. */
#define PLAIN_FRAMES 8   /* The first has no tracks yet, and is not timed. */
#define BUDGET_HZ 8000000

/* A frame's input, encoded before its time is taken. */
struct inbox {
    enum engine_port port; /* Of what is added next. */
    size_t count;
    size_t used;
    struct datagram {
        enum engine_port port;
        size_t start;
        size_t size;
    } datagrams[8192];
    uint8_t bytes[1 << 23];
};

static double now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "bench/frame: %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static int rising(const void *a, const void *b)
{
    return ORDER_OF(*(const double *)a, *(const double *)b);
}

static struct settings settings_for(bool tiles)
{
    struct settings settings;
    config_defaults(&settings);
    require(!address_parse("127.0.0.1:4742", &settings.perception.announce), "no address");
    settings.radio.bandwidth_hz = BUDGET_HZ;
    settings.params.link_adaptation = false;
    settings.params.policy = tiles ? CMASS_POLICY_FORECAST : CMASS_POLICY_CMASS;
    settings.params.grants = tiles ? CMASS_GRANT_TILES : CMASS_GRANT_REGION;
    return settings;
}

static bool discard(void *context, enum engine_port port, const struct address *to,
                    const uint8_t *bytes, size_t size)
{
    (void)context, (void)port, (void)to, (void)bytes, (void)size;
    return true;
}

static void inbox_add(void *context, const uint8_t *bytes, size_t size)
{
    struct inbox *inbox = context;
    require(inbox->count < COUNT_OF(inbox->datagrams) && size <= sizeof inbox->bytes - inbox->used,
            "the inbox is full");
    memcpy(inbox->bytes + inbox->used, bytes, size);
    inbox->datagrams[inbox->count++] = (struct datagram){inbox->port, inbox->used, size};
    inbox->used += size;
}

/* `last` is the schedule of the frame before, or NULL. */
static void inbox_fill(struct inbox *inbox, struct codec *codec, struct crowd *crowd,
                       const struct cmass_schedule *last, uint64_t frame)
{
    inbox->count = inbox->used = 0;
    inbox->port = PORT_PERCEPTION;
    require(!last || codec_send_report(codec, crowd_report(crowd, last), CODEC_MAX_DATAGRAM,
                                       inbox_add, inbox),
            "the report is too large");
    inbox->port = PORT_RADIO;
    for (size_t cov = 0; cov < crowd->covs; cov++) {
        struct message message = {.type = MESSAGE_BEACON,
                                  .beacon = crowd_beacon(crowd, cov, frame)};
        uint8_t bytes[CODEC_MAX_BEACON];
        inbox_add(inbox, bytes, codec_encode(codec, &message, bytes, sizeof bytes));
    }
}

static double time_frame_ms(struct engine *engine, const struct inbox *inbox, uint64_t frame)
{
    const struct address *source = &engine_settings(engine)->perception.announce;
    double start_ms = now_ms();
    for (const struct datagram *next = inbox->datagrams; next < inbox->datagrams + inbox->count;
         next++)
        engine_receive(engine, next->port, source, inbox->bytes + next->start, next->size,
                       crowd_time_us(frame));
    engine_run_frame(engine, frame, crowd_time_us(frame));
    return now_ms() - start_ms;
}

struct timing time_engine(struct size size, bool tiles)
{
    static double times_ms[MOST_FRAMES];
    static struct inbox inbox;
    struct settings settings = settings_for(tiles);
    settings.params.max_stations =
        (uint32_t)greater(settings.params.max_stations, (double)size.covs);
    settings.params.max_tracks =
        (uint32_t)greater(settings.params.max_tracks, (double)size.objects);
    /* The crowd itself is slow to simulate. */
    const size_t timed =
        (size_t)clamp(2e8 / (double)(size.covs * size.objects + 1), 10, MOST_FRAMES);
    struct crowd crowd;
    struct codec *codec = codec_new();
    struct engine *engine = NULL;
    crowd_init(&crowd, SEED, size.covs, size.objects, size.buildings);
    require(codec && engine_new(&settings, discard, NULL, &engine) == CMASS_OK &&
                engine_set_buildings(engine, crowd.buildings, crowd.building_count) == CMASS_OK,
            "no engine");
    const uint64_t frames = timed + timed / 20 + 1;
    for (uint64_t frame = 1; frame <= frames; frame++) {
        inbox_fill(&inbox, codec, &crowd, inspect_schedule(engine_scheduler(engine)), frame);
        times_ms[frame % timed] = time_frame_ms(engine, &inbox, frame);
    }
    const struct engine_counters *counters = engine_counters(engine);
    require(counters->reports == frames - 1 && counters->beacons == frames * size.covs &&
                counters->grants >= frames,
            "input was dropped, or too little was granted");
    engine_free(engine);
    codec_free(codec);
    pool_free(&crowd.pool);
    qsort(times_ms, timed, sizeof *times_ms, rising);
    return (struct timing){times_ms[timed / 2], times_ms[timed * 99 / 100]};
}

double time_plain_ms(struct size size)
{
    struct cmass_params params = settings_for(false).params;
    struct crowd crowd;
    struct plain plain;
    struct cmass *scheduler = NULL;
    crowd_init(&crowd, SEED, size.covs, size.objects, size.buildings);
    require(cmass_new(&params, &scheduler) == CMASS_OK &&
                cmass_set_buildings(scheduler, crowd.buildings, crowd.building_count) == CMASS_OK,
            "no scheduler");
    plain_init(&plain, &crowd, &params);
    double total_ms = 0;
    for (uint64_t frame = 1; frame <= PLAIN_FRAMES; frame++) {
        const struct cmass_schedule *schedule = NULL;
        /* All newcomers are granted at once, so that the frames after are picked by score. */
        uint32_t budget_hz = frame == 1 ? UINT32_MAX - 1 : BUDGET_HZ;
        require(crowd_run(&crowd, scheduler, frame, budget_hz, &schedule), "input refused");
        const struct cmass_report *report = crowd_report(&crowd, schedule);
        require(cmass_add_report(scheduler, report) == CMASS_OK, "report refused");
        double start_ms = now_ms();
        plain_frame(&plain, frame, budget_hz);
        plain_report(&plain, report);
        total_ms += frame > 1 ? now_ms() - start_ms : 0;
        require(plain_agrees(&plain, schedule), "the schedules differ");
    }
    cmass_free(scheduler);
    pool_free(&plain.instance.pool);
    pool_free(&crowd.pool);
    return total_ms / (PLAIN_FRAMES - 1);
}
