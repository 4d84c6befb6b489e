/* The vehicles' side of one frame: who was asked for what, and whose data reaches the user. */
#ifndef SIM_PLAY_UPLOADS_H
#define SIM_PLAY_UPLOADS_H

#include "lib/radio/radio.h"
#include "proto/settings.h"
#include "sim/air/referee.h"

struct upload {
    bool granted;
    bool asked;     /* The grant's PullRequest has reached the vehicle. */
    bool carried;   /* The link at the time of the upload carries the payload. */
    uint32_t bytes; /* What the vehicle reckons that its region takes. */
    uint32_t spectrum_hz;
    uint32_t payload_bytes;
    const int32_t *evidence;    /* By object: of the ground that was asked for. */
    struct cmass_region region; /* With a copy of its mask. */
    uint8_t mask[CODEC_MAX_PULL];
};

/* Start from all zero. */
struct uploads {
    const struct truth *truth;
    const struct cmass_params *params;
    struct upload *by_station;
    int32_t *cut_evidence;
    struct referee referee;

    /* Grants to vehicles that have left count too. A slot counts as its share of the band. */
    size_t grants;
    double spectrum_hz;
    struct transmission *transmissions; /* By grant. Their regions don't hold. */
    struct cmass_burst *bursts;
    size_t burst_count;
};

void uploads_begin(struct uploads *uploads, const struct truth *truth,
                   const struct settings *settings, uint32_t budget_hz);
void uploads_release(struct uploads *uploads);

/* A grant in local positions, as a Schedule lists it. */
void uploads_grant(struct uploads *uploads, const struct pull *grant);

/* The request came in a datagram of this size. */
void uploads_ask(struct uploads *uploads, uint32_t station_id, size_t datagram_size);

/* After all of the frame's grants and requests: the vehicles send. */
void uploads_carry(struct uploads *uploads);

/* Again, after the transmissions have been judged anew. */
void uploads_settle(struct uploads *uploads);

/* Whether the station sends anything, and whether that is there to be fused. */
bool uploads_sent(const struct uploads *uploads, size_t station);
bool uploads_delivered(const struct uploads *uploads, size_t station);

/* Whether the tiles hold all of the box, grown on each side by context_m. */
bool tiles_hold(const struct cmass_region *tiles, const struct footprint *box, double context_m);

#endif
