/* Prints the replay page that replay_page.py opens. */
#include "lib/base/util.h"
#include "web/replay.h"

#include <stdlib.h>

static const struct cmass_point CORNERS[] = {{9, 9}, {60, 9}, {60, 60}, {9, 60}};
static const struct cmass_outline BLOCK = {CORNERS, 4, false};

/* Of 3 by 2 tiles, the middle one of the southern row and the western one of the northern. */
static const struct cmass_region TILES = {.shape = CMASS_TILES,
                                          .anchor = {.east_m = -60, .north_m = -60},
                                          .tile_m = 10,
                                          .columns = 3,
                                          .rows = 2,
                                          .mask = (const uint8_t[]){0x0a}};

static struct scene_actor car(uint64_t id, const char *name, enum scene_state state, double east_m,
                              double north_m)
{
    return (struct scene_actor){id, name, CMASS_KIND_VEHICLE, state,
                                .footprint = {{east_m, north_m}, {1, 0}, 2.5, 0.9, 1.5}};
}

/* From frame 10, all is seen, and stations 2 and 10 take turns first. From 15, station 1 is gone.
 */
static void add_frame(struct replay_page *page, uint64_t frame)
{
    struct scene_actor actors[] = {
        car(UINT64_MAX, NULL, frame < 10 ? SCENE_MISSED : SCENE_SEEN, 0, -30),
        car(2, NULL, SCENE_COV, 0, 30),
        car(10, NULL, SCENE_COV, 0, 50),
        car(1, NULL, SCENE_SEEN, 20 + (double)frame, 0),
        {77, "walker", CMASS_KIND_PEDESTRIAN, SCENE_OUTSIDE,
         .footprint = {{-30, 1.5}, {1, 0}, 0.25, 0.25, 1.7}},
        car(1, "<!--<script>", SCENE_COV, -30, 0),
    };
    if (frame < 10)
        snprintf(actors[0].why, sizeof actors[0].why, "<i>no sensor</i> sees it");
    struct scene_grant grants[] = {{1, 500000, &TILES, .share = 0.25},
                                   {10, 20000, .share = 0.01},
                                   {2, 300000, .share = 0.15},
                                   {10, 20000, .share = 0.01}};
    replay_page_add(page, &(struct scene){.frame = frame,
                                          .time_s = 8 * 3600 + (double)frame / 10,
                                          .region = &(struct region){.radius_m = 70},
                                          .budget_hz = 2000000,
                                          .actors = actors,
                                          .actor_count = COUNT_OF(actors) - (frame >= 15),
                                          .grants = frame < 10 ? grants : grants + 1 + frame % 2,
                                          .grant_count = frame < 10 ? 1 : 2});
}

int main(void)
{
    struct scene_site site = {.title = "</script><b>\"A & B\"\\",
                              .period_s = 0.1,
                              .buildings = &BLOCK,
                              .building_count = 1};
    struct replay_page page = replay_page_begin(stdout, &site);
    for (uint64_t frame = 0; frame < 20; frame++)
        add_frame(&page, frame);
    replay_page_end(&page);
    return fclose(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
