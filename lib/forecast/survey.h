/* Makes a frame's objective from the model and the beliefs, and notes what was bought of it. */
#ifndef LIB_FORECAST_SURVEY_H
#define LIB_FORECAST_SURVEY_H

#include "lib/forecast/buy/basket.h"
#include "lib/forecast/learn/beliefs.h"
#include "lib/forecast/see/projection.h"

#define MAX_SURVEYED_TRACKS 4096
#define MAX_TARGETS (MAX_SURVEYED_TRACKS + SIZES * GROUND_MAX_WATCHED)

/* A station whose views the frame weighs. */
struct viewer {
    size_t station;
    float delivery; /* The chance that its upload would be fused; 0 if it can't be asked. */
    float listing;  /* The chance that what it detects alone is known without one. */
    struct basket basket;
    size_t first_sighting;
    size_t end_sighting;
};

struct survey {
    struct model *model;
    struct beliefs *beliefs;
    struct objective objective;
    struct projection *projection;
    struct tiling tiling;
    struct search *search;

    struct viewer *viewers;
    size_t viewer_count;
    /* Sets of viewers. */
    uint64_t own;
    uint64_t listers; /* The own sensor too... */
    uint64_t askable;
    uint64_t granted; /* ...and here. */

    struct surveyed_track *tracks;
    size_t track_count;
    struct sighting *sightings;
};

void survey_init(struct survey *survey, struct pool *pool, struct model *model,
                 struct beliefs *beliefs);

/* Sets the scene, without viewers. Returns how many the frame has time for. */
size_t survey_begin(struct survey *survey);

/* Its basket is closed. */
struct viewer *survey_add_viewer(struct survey *survey, size_t station, bool askable);

/* Fills the objective, and chooses the own sensor's views. */
void survey_run(struct survey *survey);

/* What the viewer's views of this place are sampled from, but for the prediction. */
struct view_model survey_view_model(const struct survey *survey, size_t viewer, uint32_t target,
                                    struct vec place, double reach_m);

/* Grants a viewer all that it was priced for. It must fit. */
void survey_grant_whole(struct survey *survey, struct plan *plan, size_t viewer);

/* Whether a viewer was asked for all of the area, which lies within reach_m of a place. */
static inline bool survey_asked(const struct survey *survey, size_t number, struct area area,
                                struct vec place, double reach_m)
{
    const struct viewer *viewer = &survey->viewers[number];
    if (!(survey->granted >> number & 1))
        return false;
    return viewer->basket.open
               ? basket_lacks(&viewer->basket, area) == 0
               : portion_holds(&survey->model->stations[viewer->station].decision.portion, place,
                               reach_m);
}

/* After the grants. */
void survey_commit(struct survey *survey);

#endif
