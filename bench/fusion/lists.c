/* cmass-fusion's processor time and memory for a seeded crowd of senders: see docs/tracking.md. */
#include "config/config.h"
#include "lib/base/random.h"
#include "lib/base/sort.h"
#include "lib/base/util.h"
#include "perception/fusion/fusion.h"
#include "proto/codec.h"
#include "sim/lists/air.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

#define OBJECTS 40 /* In each list: the nearest road users, less a tenth that are missed. */
#define NEAREST 44
#define WARM_FRAMES 50
#define RUNS 4UL
#define START_US 1767225600000000U
#define PERIOD_US 100000

struct size {
    size_t senders;
    size_t road_users; /* The senders are the first of them. */
    double radius_m;
    size_t frames;
};

/* It circles the unit. */
struct mover {
    enum cmass_kind kind;
    double radius_m;
    double angle;
    double speed_mps;
    struct vec gnss_m;
    uint32_t nearest[NEAREST];
};

struct crowd {
    struct size size;
    struct mover *movers;
    struct earth_plane plane;
    uint64_t draws;
    uint64_t now_us;
    uint8_t *inbox; /* A frame's datagrams, each after its size. */
    size_t used;
};

static struct mention mention_at(const struct crowd *crowd, size_t index, uint64_t time_us)
{
    const struct mover *mover = &crowd->movers[index];
    double time_s = (double)(time_us - START_US) / 1e6;
    double angle = mover->angle + time_s * mover->speed_mps / mover->radius_m;
    struct vec out = {cos(angle), sin(angle)};
    struct mention mention = {.kind = mover->kind,
                              .measured_us = time_us,
                              .velocity_mps = vec_scale(vec_left(out), mover->speed_mps)};
    mention.body =
        footprint_of(&(struct cmass_box){0}, vec_scale(out, mover->radius_m), mover->kind);
    mention.body.ahead = vec_left(out);
    /* Each changes its id every 5 s. */
    mention.id = (uint32_t)(index + 4096 * ((uint64_t)(time_s / 5 + mover->angle) % 15));
    return mention;
}

static struct vec blurred(struct crowd *crowd, struct vec value, double sigma)
{
    value.x += sigma * random_normal(&crowd->draws);
    value.y += sigma * random_normal(&crowd->draws);
    return value;
}

static void find_nearest(struct crowd *crowd)
{
    struct vec *places = NEW(struct vec, crowd->size.road_users);
    for (size_t i = 0; i < crowd->size.road_users; i++)
        places[i] = mention_at(crowd, i, crowd->now_us).body.centre;
    for (size_t sender = 0; sender < crowd->size.senders; sender++) {
        uint32_t *nearest = crowd->movers[sender].nearest;
        double distances_m[NEAREST];
        size_t count = 0;
        for (uint32_t i = 0; i < crowd->size.road_users; i++) {
            double distance_m = vec_distance(places[i], places[sender]);
            if (i == sender || (count == NEAREST && distance_m >= distances_m[NEAREST - 1]))
                continue;
            size_t at = count < NEAREST ? count++ : NEAREST - 1;
            for (; at > 0 && distances_m[at - 1] > distance_m; at--) {
                distances_m[at] = distances_m[at - 1];
                nearest[at] = nearest[at - 1];
            }
            distances_m[at] = distance_m;
            nearest[at] = i;
        }
    }
    free(places);
}

static void keep(void *context, const uint8_t *bytes, size_t size)
{
    struct crowd *crowd = context;
    memcpy(crowd->inbox + crowd->used, &size, sizeof size);
    memcpy(crowd->inbox + crowd->used + sizeof size, bytes, size);
    crowd->used += sizeof size + size;
}

static void send_list(struct crowd *crowd, size_t sender, struct object_list *list)
{
    struct mover *mover = &crowd->movers[sender];
    mover->gnss_m = blurred(crowd, vec_scale(mover->gnss_m, 0.9975), 0.05);
    *list = (struct object_list){.station_id = 1000 + (uint32_t)sender,
                                 .measured_us = crowd->now_us - 1000 * (sender * 37 % 300),
                                 .noise = {0.7, 0.15, 0.3, 3, 0.15},
                                 .encoding = {.format = V2X_CPM, .framing = V2X_BTP}};
    list->sender = mention_at(crowd, sender, list->measured_us).body;
    list->sender.centre = vec_add(list->sender.centre, mover->gnss_m);
    for (uint32_t i = 0; list->count < OBJECTS; i++) {
        if (random_below(&crowd->draws, NEAREST - i) >= OBJECTS - list->count)
            continue;
        struct mention *mention = &list->mentions[list->count++];
        *mention = mention_at(crowd, mover->nearest[i], list->measured_us);
        mention->body.centre = blurred(crowd, vec_add(mention->body.centre, mover->gnss_m), 0.15);
        mention->velocity_mps = blurred(crowd, mention->velocity_mps, 0.3);
    }
    if (random_below(&crowd->draws, 2)) {
        struct mention *ghost = &list->mentions[random_below(&crowd->draws, OBJECTS)];
        ghost->id = 15 * 4096 + random_below(&crowd->draws, 4096);
        ghost->body.centre = blurred(crowd, list->sender.centre, 20);
    }
    air_send(list, &crowd->plane, keep, crowd);
}

static bool discard(void *context, enum fusion_port port, const struct address *to,
                    const uint8_t *bytes, size_t size)
{
    (void)context, (void)port, (void)to, (void)bytes, (void)size;
    return true;
}

static double now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static int rising(const void *a, const void *b)
{
    return ORDER_OF(*(const double *)a, *(const double *)b);
}

/* From the lists' bytes to those of the broadcast and of the report. */
static double time_frame(struct crowd *crowd, struct fusion *fusion, struct codec *codec)
{
    const struct address *source = &fusion_settings(fusion)->fusion.send_to;
    struct message schedule = {.type = MESSAGE_SCHEDULE};
    schedule.schedule.frame = crowd->now_us / PERIOD_US;
    schedule.schedule.time_us = crowd->now_us;
    schedule.schedule.parts = 1;
    uint8_t bytes[CODEC_MAX_PULL];
    size_t schedule_size = codec_encode(codec, &schedule, bytes, sizeof bytes);

    double start_ms = now_ms();
    for (size_t at = 0, size; at < crowd->used; at += sizeof size + size) {
        memcpy(&size, crowd->inbox + at, sizeof size);
        fusion_receive(fusion, FUSION_RADIO, source, crowd->inbox + at + sizeof size, size,
                       crowd->now_us);
    }
    fusion_run_frame(fusion, crowd->now_us);
    fusion_receive(fusion, FUSION_SCHEDULER, source, bytes, schedule_size, crowd->now_us);
    return now_ms() - start_ms;
}

static struct fusion *start(struct crowd *crowd)
{
    struct settings settings;
    config_defaults(&settings);
    settings.params.latitude_deg = 49;
    settings.params.longitude_deg = 8.4;
    address_parse("127.0.0.1:2009", &settings.fusion.send_to);
    if (crowd->size.road_users > 1000)
        settings.fusion.max_tracks = settings.fusion.max_objects = 8192;
    config_plane(&settings, &crowd->plane);
    for (size_t i = 0; i < crowd->size.road_users; i++) {
        bool walks = i >= crowd->size.senders && i % 3 != 0;
        struct mover *mover = &crowd->movers[i];
        mover->kind = walks ? CMASS_KIND_PEDESTRIAN : CMASS_KIND_VEHICLE;
        mover->radius_m = crowd->size.radius_m * sqrt(random_between(&crowd->draws, 0.02, 1));
        mover->angle = random_between(&crowd->draws, 0, 2 * M_PI);
        mover->speed_mps = (walks ? 1.5 : 12) * random_unit(&crowd->draws);
        mover->gnss_m = blurred(crowd, mover->gnss_m, 0.7);
    }
    struct fusion *fusion;
    fusion_new(&settings, discard, NULL, &fusion);
    return memory_checked(fusion);
}

/* Fills in each frame's time, and returns the objects that are broadcast in a frame. */
static double play(struct size size, double *times_ms)
{
    struct crowd crowd = {size, NEW(struct mover, size.road_users), .draws = 1,
                          .now_us = START_US + 1000000,
                          .inbox = NEW(uint8_t, size.senders * 3 * V2X_MAX_MESSAGE)};
    struct fusion *fusion = start(&crowd);
    struct codec *codec = memory_checked(codec_new());
    struct object_list *list = memory_zeroed(1, sizeof *list + OBJECTS * sizeof *list->mentions);
    size_t frames = WARM_FRAMES + size.frames;
    for (size_t frame = 0; frame < frames; frame++) {
        if (frame % 2 == 0)
            find_nearest(&crowd);
        crowd.used = 0;
        for (size_t sender = 0; sender < size.senders; sender++)
            send_list(&crowd, sender, list);
        times_ms[frame < WARM_FRAMES ? 0 : frame - WARM_FRAMES] = time_frame(&crowd, fusion, codec);
        crowd.now_us += PERIOD_US;
    }
    struct fusion_counters counters = *fusion_counters(fusion);
    if (counters.lists < size.senders * frames || counters.reports < frames) {
        fputs("bench/fusion: lists were refused, or frames not reported\n", stderr);
        exit(EXIT_FAILURE);
    }
    fusion_free(fusion);
    codec_free(codec);
    free(list);
    free(crowd.movers);
    free(crowd.inbox);
    return (double)counters.objects_sent / (double)frames;
}

static double quantile(double *values, size_t count, size_t percent)
{
    qsort(values, count, sizeof *values, rising);
    return values[count * percent / 100];
}

struct row {
    struct size size;
    double *times_ms; /* Of each run's frames. */
    double sent;
    double peak_mb;
};

static void run_row(struct row *row, size_t run)
{
    if (run == 0)
        row->times_ms = NEW(double, RUNS * row->size.frames);
    row->sent = play(row->size, row->times_ms + run * row->size.frames);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    if (run == 0)
        row->peak_mb = (double)usage.ru_maxrss * 1024 / 1e6;
}

/*
 * Returns its median. The runs are alike, so the least of a frame's times is its own, without what
 * the machine's other work adds.
 */
static double print_row(const struct row *row, double first_ms)
{
    size_t frames = row->size.frames;
    double *least_ms = NEW(double, frames);
    for (size_t i = 0; i < RUNS * frames; i++)
        least_ms[i % frames] =
            i < frames ? row->times_ms[i] : lesser(least_ms[i % frames], row->times_ms[i]);
    double median_ms = quantile(least_ms, frames, 50);
    printf("%7zu %10zu %5.0f %9.2f %6.2f %10.2f %6.1f %7.1f\n", row->size.senders,
           row->size.road_users, row->sent, median_ms, quantile(least_ms, frames, 99),
           quantile(row->times_ms, RUNS * frames, 99), first_ms > 0 ? median_ms / first_ms : 1,
           row->peak_mb);
    free(row->times_ms);
    free(least_ms);
    return median_ms;
}

/* With any argument, only the first row. The rows take turns, so that they meet the same load. */
int main(int argc, char **argv)
{
    (void)argv;
    struct row rows[] = {{.size = {64, 256, 145, 500}},
                         {.size = {640, 832, 145, 100}},
                         {.size = {640, 2560, 460, 100}}};
    size_t count = argc == 1 ? COUNT_OF(rows) : 1;
    for (size_t run = 0; run < RUNS; run++)
        for (size_t i = 0; i < count; i++)
            run_row(&rows[i], run);
    puts("Each sender lists 40 objects in each frame. A millisecond is 1% of the period.");
    puts("senders road_users  sent median_ms p99_ms raw_p99_ms growth peak_mb");
    double first_ms = print_row(&rows[0], 0);
    for (size_t i = 1; i < count; i++)
        print_row(&rows[i], first_ms);
    return EXIT_SUCCESS;
}
