/*
 * Three cars at a junction whose radio has room for two. Cars 1 and 3 make out a pedestrian only
 * together, and the scheduler learns to ask that pair.
 *
 *     cc junction.c $(pkg-config --cflags --libs cmass) -o junction
 */
#include <cmass/cmass.h>
#include <cmass/replay.h>

#include <stdio.h>
#include <stdlib.h>

static void check(enum cmass_result result)
{
    if (result != CMASS_OK) {
        fprintf(stderr, "junction: %s\n", cmass_strerror(result));
        exit(EXIT_FAILURE);
    }
}

/* Stands in for a fusion network. */
static bool finds_pedestrian(const uint32_t *stations, size_t count)
{
    size_t views = 0;
    for (size_t i = 0; i < count; i++)
        views += stations[i] == 1 || stations[i] == 3;
    return views == 2;
}

static bool detect(void *context, struct cmass_trial *trials, size_t count)
{
    (void)context;
    for (size_t i = 0; i < count; i++)
        trials[i].detected = finds_pedestrian(trials[i].stations, trials[i].station_count);
    return true;
}

static void hear_cars(struct cmass *scheduler, uint64_t now_us)
{
    for (uint32_t id = 1; id <= 3; id++) {
        struct cmass_beacon beacon = CMASS_BEACON_INIT;
        beacon.station_id = id;
        beacon.arrival_us = now_us;
        beacon.box.centre.east_m = 15.0 * id;
        beacon.channel_gain_db = -80;
        check(cmass_add_beacon(scheduler, &beacon));
    }
}

/* The perception process: it fuses what was granted, and replays what it found. */
static void perceive(struct cmass *scheduler, struct cmass_replay *replay,
                     const struct cmass_schedule *schedule)
{
    uint32_t delivered[3];
    printf("frame %d: cars", (int)schedule->frame);
    for (size_t i = 0; i < schedule->grant_count; i++) {
        delivered[i] = schedule->grants[i]->station_id;
        printf(" %u", (unsigned)delivered[i]);
    }
    bool found = finds_pedestrian(delivered, schedule->grant_count);
    printf(", pedestrian %s\n", found ? "seen" : "missed");

    struct cmass_detection pedestrian = CMASS_DETECTION_INIT;
    pedestrian.track_id = 77;
    pedestrian.kind = CMASS_KIND_PEDESTRIAN;
    pedestrian.box.centre.north_m = 40;

    struct cmass_report fused = CMASS_REPORT_INIT;
    fused.frame = schedule->frame;
    fused.delivered = delivered;
    fused.delivered_count = schedule->grant_count;
    fused.detections = &pedestrian;
    fused.detection_count = found;

    const struct cmass_report *report;
    check(cmass_replay_run(replay, &fused, &report));
    check(cmass_add_report(scheduler, report));
}

int main(void)
{
    struct cmass_params params;
    struct cmass *scheduler;
    cmass_params_init(&params);
    check(cmass_new(&params, &scheduler));

    struct cmass_replay_params replay_params = CMASS_REPLAY_PARAMS_INIT;
    struct cmass_replay *replay;
    replay_params.detector = detect;
    check(cmass_replay_new(&replay_params, &replay));

    for (uint64_t frame = 1; frame <= 6; frame++) {
        const struct cmass_schedule *schedule;
        hear_cars(scheduler, frame * 100000);
        check(cmass_run_frame(scheduler, frame, frame * 100000, 2000000, &schedule));
        perceive(scheduler, replay, schedule);
    }
    cmass_replay_free(replay);
    cmass_free(scheduler);
    return EXIT_SUCCESS;
}
