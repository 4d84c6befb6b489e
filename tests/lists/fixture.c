#include "tests/lists/fixture.h"

#include <stdio.h>
#include <string.h>

void yard_init(struct yard *yard)
{
    memset(yard, 0, sizeof *yard);
    yard->params.period_us = FRAME_US;
    yard->world = (struct world){.model = model_paper(), .params = &yard->params};
    yard->truth = (struct truth){.has_user = true,
                                 .region = {.role = CMASS_ROADSIDE, .radius_m = 70},
                                 .stations = yard->stations,
                                 .objects = yard->objects,
                                 .bodies = yard->bodies,
                                 .road_users = yard->user_pointers};
}

size_t yard_add(struct yard *yard, enum cmass_kind kind, double x, double y)
{
    size_t i = yard->truth.body_count++;
    yard->truth.object_count++;
    yard->users[i] = (struct road_user){.id = (uint32_t)i + 1, .kind = kind};
    snprintf(yard->users[i].name, sizeof yard->users[i].name, "user %zu", i);
    yard->user_pointers[i] = &yard->users[i];
    yard->bodies[i] = (struct footprint){.ahead = {0, 1}, .half_length_m = 2, .half_width_m = 1};
    yard->objects[i] = (struct object){.id = yard->users[i].id, .kind = kind, .weight = 1};
    yard->evidence[i] = EVIDENCE_ENOUGH;
    yard_move(yard, i, x, y);
    return i;
}

void yard_move(struct yard *yard, size_t user, double x, double y)
{
    yard->users[user].centre = yard->bodies[user].centre = (struct vec){x, y};
    yard->objects[user].body = yard->bodies[user];
}

struct station *yard_connect(struct yard *yard, size_t user)
{
    struct station *station = &yard->stations[yard->truth.station_count++];
    *station = (struct station){.road_user_id = yard->users[user].id,
                                .body = yard->bodies[user],
                                .evidence = yard->evidence};
    station->beacon.station_id = station->road_user_id + 100;
    station->beacon.box = road_user_box(&yard->users[user], 1.7, (struct vec){0, 0});
    yard->objects[user].weight = 0;
    yard->evidence[user] = 0;
    return station;
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("lists");
    suite_add_tcase(suite, scorer_case());
    suite_add_tcase(suite, senders_case());
    suite_add_tcase(suite, air_case());
    suite_add_tcase(suite, pole_case());
    suite_add_tcase(suite, caster_case());
    return suite;
}
