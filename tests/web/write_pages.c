/* Writes the pages that pages_test.py opens into the current folder: a replay, and the live map. */
#include "web/live.h"
#include "web/replay.h"

#include <stdlib.h>

static const struct cmass_point CORNERS[] = {{9, 9}, {60, 9}, {60, 60}, {9, 60}};
static const struct cmass_outline BLOCK = {CORNERS, 4, false};

static void require(bool done, const char *what)
{
    if (!done) {
        fprintf(stderr, "failed: %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static struct scene_actor actor(uint64_t id, const char *name, enum scene_state state,
                                double east_m, double north_m)
{
    struct footprint footprint = {{east_m, north_m}, {1, 0}, 2.5, 0.9, 1.5};
    return (struct scene_actor){id, name, CMASS_KIND_VEHICLE, state, footprint};
}

static void write_replay(void)
{
    /* Of 3 by 2 tiles, the middle one of the southern row and the western one of the northern. */
    struct cmass_region tiles = {.shape = CMASS_TILES,
                                 .anchor = {.east_m = -60, .north_m = -60},
                                 .tile_m = 10,
                                 .columns = 3,
                                 .rows = 2,
                                 .mask = (const uint8_t[]){0x0a}};
    struct scene_site site = {.title = "</script><b>\"A & B\"\\",
                              .period_s = 0.1,
                              .buildings = &BLOCK,
                              .building_count = 1};
    FILE *out = fopen("replay.html", "w");
    require(out, "replay.html");
    struct replay_page page = replay_page_begin(out, &site);
    for (uint64_t frame = 0; frame < 20; frame++) {
        struct scene_actor actors[] = {
            actor(1, "<!--<script>", SCENE_COV, -30, 0),
            actor(2, NULL, SCENE_COV, 0, 30),
            actor(1, NULL, SCENE_SEEN, 20 + (double)frame, 0),
            actor(UINT64_MAX, NULL, frame < 10 ? SCENE_MISSED : SCENE_SEEN, 0, -30),
        };
        replay_page_add(&page, &(struct scene){.frame = frame,
                                               .region = &(struct region){.radius_m = 70},
                                               .budget_hz = 2000000,
                                               .actors = actors,
                                               .actor_count = 4,
                                               .grants = &(struct scene_grant){1, 500000, &tiles},
                                               .grant_count = 1});
    }
    replay_page_end(&page);
    require(fclose(out) == 0, "replay.html");
}

static void save(const struct live_source *source, const char *path, const char *file)
{
    struct live_document document;
    require(live_get(source, path, &document) && document.body, path);
    FILE *out = fopen(file, "w");
    require(out && fwrite(document.body, document.size, 1, out) == 1 && fclose(out) == 0, file);
    free(document.body);
}

static void run_two_frames(struct cmass *scheduler)
{
    struct cmass_beacon beacon = CMASS_BEACON_INIT;
    beacon.station_id = 41;
    beacon.accepts_tiles = true;
    beacon.arrival_us = 1000000;
    beacon.box.centre.east_m = -30;
    struct cmass_detection detection = CMASS_DETECTION_INIT;
    detection.kind = CMASS_KIND_VEHICLE;
    detection.box.centre.north_m = -30;
    struct cmass_report report = CMASS_REPORT_INIT;
    report.detections = &detection;
    report.detection_count = 1;
    const struct cmass_schedule *schedule;
    require(cmass_add_beacon(scheduler, &beacon) == CMASS_OK &&
                cmass_run_frame(scheduler, 0, 1000000, 8000000, &schedule) == CMASS_OK &&
                cmass_add_report(scheduler, &report) == CMASS_OK &&
                cmass_run_frame(scheduler, 1, 1100000, 8000000, &schedule) == CMASS_OK,
            "the frames");
}

static void write_live_map(void)
{
    struct cmass_params params;
    cmass_params_init(&params);
    struct cmass *scheduler;
    require(cmass_new(&params, &scheduler) == CMASS_OK, "cmass_new");
    struct live_source source = {
        .scheduler = scheduler, .buildings = &BLOCK, .building_count = 1, .site_id = 7};
    require(!live_get(&source, "/other", &(struct live_document){0}), "an unknown path");
    save(&source, "/", "index.html");
    save(&source, "/map.css", "map.css");
    save(&source, "/map.js", "map.js");
    save(&source, "/site.json", "site.json");
    save(&source, "/scene.json", "scene.json");
    run_two_frames(scheduler);
    save(&source, "/scene.json", "later.json");

    params.policy = CMASS_POLICY_FORECAST;
    params.grants = CMASS_GRANT_TILES;
    require(cmass_configure(scheduler, &params) == CMASS_OK, "cmass_configure");
    const struct cmass_schedule *schedule;
    require(cmass_run_frame(scheduler, 2, 1200000, 500000, &schedule) == CMASS_OK, "a forecast");
    save(&source, "/scene.json", "forecast.json");
    cmass_free(scheduler);
}

int main(void)
{
    write_replay();
    write_live_map();
    return EXIT_SUCCESS;
}
