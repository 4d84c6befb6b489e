/* The laws of a simulated world: all that is not traffic, a map or one of the daemon's settings. */
#ifndef SIM_WORLD_MODEL_H
#define SIM_WORLD_MODEL_H

#include "proto/cam/cam.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define MODEL_MAX_REPORT_DELAY 30

/* A set detects an object when the p-norm of ln(points) reaches shift + Exp(rate). */
struct detector {
    double p;
    double rate;
    double shift;
};

extern const struct detector DETECTOR_V2V4REAL;
extern const struct detector DETECTOR_OPV2V;

struct model {
    uint64_t seed;
    double cov_share;
    struct detector detector;

    double lowest_m; /* Of vehicles. The others are always 1.7 m tall. */
    double tallest_m;
    double sensor_spread; /* The best sensor's points over the worst one's. */
    double points_noise;  /* The deviation of ln(points). */
    double points_noise_s;
    double gnss_drift_m; /* Deviations along each axis. */
    double detection_noise_m;
    double upload_loss;
    uint64_t report_delay; /* In frames. 0: a report is in before the next frame. */
    double track_memory_s; /* An object unseen for this long gets a new track id. 0: never. */

    bool stale_channel; /* The channel has moved on between the beacon and the upload. */
    double mute_share;  /* Of the CoVs: they offer a sensor and never upload. */
    bool mute_honestly; /* The same vehicles offer none. */
    double id_change_s; /* How long a station keeps its id. 0: for ever. */
    bool detects_covs;
    bool steady_channel;   /* The path loss alone. */
    bool no_gain;          /* The radios measure none. */
    enum cam_framing cams; /* How CoVs tell the daemon where they are. CAM_AUTO: by Beacons. */
};

struct model model_paper(void);

/* Adds the flaws of real roads. The radio's ceiling and the overhead below go with them. */
void model_roughen(struct model *model);

#define MODEL_ROUGH_BITS_PER_HZ 5.5
#define MODEL_ROUGH_OVERHEAD_BYTES 200

/* Whether the daemon knows in each frame what each link will carry, but for losses by chance. */
bool model_links_are_known(const struct model *model);

/* Text that differs wherever two models do, but for the seed and the share of CoVs. */
void model_print(const struct model *model, FILE *out);

#endif
