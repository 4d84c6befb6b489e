/* All that the scheduler knows of the road. Beacons and reports change it; policies read it. */
#ifndef LIB_MODEL_MODEL_H
#define LIB_MODEL_MODEL_H

#include "lib/geo/earth.h"
#include "lib/model/station.h"
#include "lib/model/topology.h"
#include "lib/model/track.h"
#include "lib/model/zones.h"
#include "lib/share.h"
#include "lib/sight/sight.h"
#include "lib/study.h"

/* The user's own station, if it has one, keeps this slot for good. */
#define OWN_SLOT 0

/* Where a station was in an earlier frame. */
struct recalled {
    struct footprint footprint;
    uint32_t station_id;
};

struct model {
    struct cmass_params params;
    struct study study;
    struct share share;
    struct earth_plane plane;
    struct walls *walls;
    struct zones zones;

    struct frames frames;
    struct slots station_slots;
    struct station *stations;
    struct air air;
    struct upload_counts uploads; /* Since the start. */
    struct slots track_slots;
    struct track *tracks;
    bool has_epoch;
    uint64_t tracker_epoch;
    uint64_t tracks_dropped;
    uint64_t tracks_jumped;
    struct topology topology;
    bool replays;        /* The perception process tells who detects what alone. */
    bool ever_replayed;  /* It has... */
    uint32_t unreplayed; /* ...but not in so many reports since, with detections from uploads. */

    /* In the current frame. */
    bool has_region;
    struct region region;
    struct vec antenna;
    uint64_t *looking;  /* The stations whose sight lines were found. */
    uint64_t *blocking; /* The stations that hide what is behind them. */
    double *weights;    /* By track. */

    /* Working memory. */
    struct pool pool;
    struct sight *sight;
    uint64_t *track_set;
    uint64_t *delivered;
    uint64_t *listing;
    bool unlisted; /* It is known that no list holds any track, so none need be counted. */
    uint64_t *pair_set;
    struct recalled *recalled;
    size_t recalled_count;
};

/* The parameters have been checked. On failure, and in the end, call model_free(). */
enum cmass_result model_init(struct model *model, const struct cmass_params *params);
void model_free(struct model *model);

enum cmass_result model_set_buildings(struct model *model, const struct cmass_outline *outlines,
                                      size_t count);

void model_reset(struct model *model);
void model_forget_tracks(struct model *model);
void model_forget_station(struct model *model, size_t slot);

static inline bool model_is_own(const struct model *model, size_t slot)
{
    return model->params.has_own_station && slot == OWN_SLOT;
}

static inline const struct frame *model_frame(const struct model *model)
{
    return &model->frames.recent[0];
}

/* How much a road user of this kind matters at this place. */
double model_weight(const struct model *model, enum cmass_kind kind, struct vec place);

/* Whether a nearer unit watches this place too, and so buys it for both. */
bool model_cedes(const struct model *model, struct vec place);

/*
 * As far as it matters, so that no claim can make a frame slow. A sensor on a pole that has not
 * said how far it sees covers the region.
 */
double model_sensor_range_m(const struct model *model, size_t slot);

/* A checked position, or box, on the local plane. */
enum cmass_result model_locate(const struct model *model, const struct cmass_position *position,
                               struct vec *place);
enum cmass_result model_place(const struct model *model, const struct cmass_box *box,
                              enum cmass_kind kind, struct footprint *footprint);

#endif
