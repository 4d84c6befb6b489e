/*
 * Greedy Area Coverage: the CoV that adds the most visible ground for its cost, until none fits.
 * Ground counts by the region's weights, and is hidden by buildings and by the vehicles that
 * beacon.
 */
#include "sim/policy/policy.h"

#include "lib/base/bits.h"
#include "sim/memory.h"

#define WORDS ((GROUND_SPOTS + 63) / 64)

struct area_cover {
    size_t words;
    struct vec spots[GROUND_SPOTS];
    float weights[GROUND_SPOTS];
    uint64_t visible[][WORDS]; /* By offer: one bit a spot. */
};

static void look_from(const struct view *view, size_t offer, const struct footprint *bodies,
                      struct panorama *panorama)
{
    struct vec origin = view->offers[offer].position;
    double range_m = view->offers[offer].beacon->sensor_range_m;
    panorama_look(panorama, view->map, origin, range_m);
    for (size_t i = 0; i < view->offer_count; i++) {
        bool pole = view->offers[i].own && view->params->role == CMASS_ROADSIDE;
        if (pole || vec_distance(origin, bodies[i].centre) > range_m ||
            footprint_contains(&bodies[i], origin))
            continue;
        struct wall silhouette = panorama_silhouette(origin, &bodies[i]);
        panorama_add_wall(panorama, &silhouette);
    }
}

void *area_survey(const struct view *view, struct survey_tools *tools)
{
    struct area_cover *coverage =
        memory_zeroed(1, sizeof *coverage + view->offer_count * sizeof coverage->visible[0]);
    struct vec *spots = coverage->spots;
    size_t count = 0;
    ground_lay(&tools->ground, &view->region, view->map);
    for (size_t i = 0; i < tools->ground.open_count; i++) {
        coverage->weights[count] = (float)region_weight(&view->region, tools->ground.open[i]);
        if (coverage->weights[count] > 0)
            spots[count++] = tools->ground.open[i];
    }
    coverage->words = bits_words(count);

    struct footprint bodies[VIEW_MAX_OFFERS];
    for (size_t i = 0; i < view->offer_count; i++)
        bodies[i] = footprint_of(&view->offers[i].beacon->box, view->offers[i].position,
                                 CMASS_KIND_VEHICLE);
    for (size_t i = 0; i < view->offer_count; i++) {
        if (!view->offers[i].beacon->shares_sensor)
            continue;
        look_from(view, i, bodies, &tools->panorama);
        for (size_t first = 0; first < count; first += 64)
            coverage->visible[i][first / 64] = panorama_shows(
                &tools->panorama, &spots[first], count - first < 64 ? count - first : 64);
    }
    return coverage;
}

/* What the offer would send of the spots in one word, and is not yet covered. */
static uint64_t fresh_spots(const struct turn *turn, size_t offer, size_t word,
                            const uint64_t *covered)
{
    const struct area_cover *coverage = turn->survey;
    const struct portion *portion = &turn->view->offers[offer].portion;
    uint64_t fresh = coverage->visible[offer][word] & ~covered[word];
    for (uint64_t rest = portion->radius_m > 0 ? fresh : 0; rest;) {
        size_t spot = bits_pop(&rest, word);
        if (!portion_holds(portion, coverage->spots[spot], 0))
            fresh &= ~(UINT64_C(1) << spot % 64);
    }
    return fresh;
}

static double new_weight(const struct turn *turn, size_t offer, const uint64_t *covered)
{
    const struct area_cover *coverage = turn->survey;
    float weight = 0;
    for (size_t word = 0; word < coverage->words; word++)
        for (uint64_t rest = fresh_spots(turn, offer, word, covered); rest;)
            weight += coverage->weights[bits_pop(&rest, word)];
    return weight;
}

static void cover(const struct turn *turn, size_t offer, uint64_t *covered)
{
    const struct area_cover *coverage = turn->survey;
    for (size_t word = 0; word < coverage->words; word++)
        covered[word] |= fresh_spots(turn, offer, word, covered);
}

void area_pick(struct turn *turn)
{
    const struct view *view = turn->view;
    uint64_t covered[WORDS] = {0};
    double last_ratio[VIEW_MAX_OFFERS];
    for (size_t i = 0; i < view->offer_count; i++) {
        last_ratio[i] = INFINITY;
        if (view->offers[i].own)
            cover(turn, i, covered);
    }

    for (;;) {
        size_t best = view->offer_count;
        double best_ratio = 0;
        for (size_t i = 0; i < view->offer_count; i++) {
            /* A ratio never rises, so one that lost before needs no second look. */
            if (last_ratio[i] <= best_ratio || !turn_fits(turn, i))
                continue;
            /* Once all is covered, the small addition hands the rest to the cheapest. */
            last_ratio[i] = (new_weight(turn, i, covered) + 1e-6) / (view->offers[i].cost + 1.0);
            if (last_ratio[i] > best_ratio) {
                best_ratio = last_ratio[i];
                best = i;
            }
        }
        if (best == view->offer_count)
            return;
        turn_take(turn, best);
        cover(turn, best, covered);
    }
}
