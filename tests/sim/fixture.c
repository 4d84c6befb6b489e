#include "tests/sim/fixture.h"

#include "lib/radio/radio.h"

#include <stdlib.h>
#include <string.h>

void bench_init(struct bench *bench, size_t stations, size_t objects)
{
    memset(bench, 0, sizeof *bench);
    cmass_params_init(&bench->params);
    for (size_t i = 0; i < stations; i++) {
        struct station *station = &bench->stations[i];
        struct vec place = {10.0 * (double)(i + 1), 0};
        *station = (struct station){.road_user_id = (uint32_t)i + 1,
                                    .body = {place, {0, 1}, 2.5, 0.9, 1.7},
                                    .beacon = CMASS_BEACON_INIT,
                                    .upload_gain_db = -70,
                                    .evidence = bench->evidence[i]};
        station->beacon.station_id = station->road_user_id;
        station->beacon.channel_gain_db = -70;
        station->beacon.box.centre.east_m = place.x;
        bench->offers[i] =
            (struct offer){.beacon = &station->beacon, .position = place, .cost = 1000000};
    }
    for (size_t k = 0; k < objects; k++)
        bench->objects[k] = (struct object){.id = 100 + (uint32_t)k,
                                            .kind = CMASS_KIND_VEHICLE,
                                            .body = {{0, 10}, {0, 1}, 2.5, 0.9, 1.7},
                                            .weight = 1,
                                            .detectable = true};
    bench->truth = (struct truth){.has_user = true,
                                  .region = region_of(&bench->params, NULL),
                                  .stations = bench->stations,
                                  .station_count = stations,
                                  .objects = bench->objects,
                                  .object_count = objects};
    bench->view = (struct view){
        .params = &bench->params,
        .region = bench->truth.region,
        .payload_bytes = radio_payload_bytes(&bench->params, region_area_m2(&bench->truth.region)),
        .offers = bench->offers,
        .offer_count = stations};
}

uint64_t bench_pick(struct bench *bench, const char *policy, uint32_t budget_hz)
{
    static struct survey_tools tools;
    const struct policy *row = policy_named(policy);
    void *survey = NULL;
    if (row->survey) {
        tools.ground.laid = false;
        panorama_init(&tools.panorama);
        survey = row->survey(&bench->view, &tools);
    }
    uint32_t granted[BENCH_STATIONS] = {0};
    struct turn turn = {
        .view = &bench->view,
        .survey = survey,
        .truth = row->oracle ? &bench->truth : NULL,
        .luck = bench->truth.frame,
        .left = budget_hz,
        .grants_left = bench->params.max_grants ? bench->params.max_grants : BENCH_STATIONS,
        .granted = granted,
    };
    row->pick(&turn);
    free(survey);

    uint64_t picked = 0;
    uint64_t spent = 0;
    for (size_t i = 0; i < BENCH_STATIONS; i++) {
        picked |= (uint64_t)(granted[i] > 0) << i;
        spent += granted[i];
    }
    ck_assert_uint_le(spent, budget_hz);
    return picked;
}

struct walls *block_between(struct vec low, struct vec high)
{
    struct cmass_point corners[] = {
        {low.x, low.y}, {high.x, low.y}, {high.x, high.y}, {low.x, high.y}};
    struct walls *walls = NULL;
    ck_assert_int_eq(walls_new(&(struct cmass_outline){corners, 4, false}, 1, &walls), CMASS_OK);
    return walls;
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("sim");
    suite_add_tcase(suite, lidar_case());
    suite_add_tcase(suite, world_case());
    suite_add_tcase(suite, policy_case());
    suite_add_tcase(suite, play_case());
    suite_add_tcase(suite, results_case());
    return suite;
}
