/* The laws of a simulated world: all that is not traffic, a map or one of the daemon's settings. */
#ifndef SIM_WORLD_MODEL_H
#define SIM_WORLD_MODEL_H

#include "proto/v2x/v2x.h"
#include "sim/lidar/lidar.h"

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

/* Bits. That of a CPM is 1 << its enum v2x_dialect. */
enum list_formats {
    LISTS_AS_VANETZA = 1,
    LISTS_AS_ROS = 2,
    LISTS_AS_OSCAR = 4,
    LISTS_AS_CPM = 7,
    LISTS_AS_SDSM = 8,
};

/* How CoVs send object lists. The GNSS drift and the detection noise are the world's. */
struct list_model {
    bool beside_uploads; /* A sweep has lists too, in every frame, and of all that is detected. */
    double share;        /* Of the CoVs that send any. */
    unsigned formats;    /* Each sender draws one of these, */
    double slowest_hz;   /* and a rate between these. */
    double fastest_hz;
    double delay_s; /* Each list is late by up to this. */
    double loss;
    double misses;        /* The chance that a list leaves out an object that was detected. */
    double false_objects; /* In a list, on average. */
    double id_change_s;   /* How long an object keeps its id. 0: for ever. */
    bool inclusion_rules;
    double echo_share; /* Of the senders: they pass on the unit's broadcast as their own. */
    double liar_share; /* They move what they see, and list standing objects that aren't there. */
};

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
    bool mixed_beams;       /* Half of the vehicles have 16 beams, and half 64. */
    bool no_replay;         /* The perception process can't tell who detects what. */
    bool steady_channel;    /* The path loss alone. */
    double throughput_mbit; /* The vehicles' usual one over IP. 0: it never limits them. */
    bool throughput_known;
    bool no_gain;          /* The radios measure none. */
    enum v2x_framing cams; /* How CoVs tell the daemon where they are. V2X_AUTO: by Beacons. */

    double pole_height_m; /* Of a roadside unit's own sensor, if it has one. */
    struct beams pole_beams;
    struct list_model lists;
};

struct model model_paper(void);

/* Adds the flaws of real roads. The radio's ceiling and the overhead below go with them. */
void model_roughen(struct model *model);

#define MODEL_ROUGH_BITS_PER_HZ 5.5
#define MODEL_ROUGH_OVERHEAD_BYTES 200

/* Whether the daemon knows in each frame what each link will carry, but for losses by chance. */
bool model_links_are_known(const struct model *model);

/* Text that differs wherever two models do, but for the seed, the share of CoVs and what only
 * the fusion of lists heeds. */
void model_print(const struct model *model, FILE *out);

#endif
