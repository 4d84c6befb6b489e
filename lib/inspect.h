/* A read-only view of what the scheduler knew and decided in its last frame. Not installed. */
#ifndef LIB_INSPECT_H
#define LIB_INSPECT_H

#include "lib/model/link.h"
#include "lib/policy/portion.h"

/* Why a station was or was not granted. */
enum verdict {
    VERDICT_OWN_SENSOR,
    VERDICT_NEWCOMER, /* Granted, as it never had been. */
    VERDICT_PICKED,   /* Granted on its score. */
    VERDICT_OUTBID,   /* Others took the budget first. */
    VERDICT_MAX_GRANTS,
    VERDICT_OVER_BUDGET, /* It costs more than the whole budget. */
    VERDICT_WEAK_LINK,   /* No budget would carry the payload. */
    VERDICT_OUT_OF_RANGE,
    VERDICT_SILENT, /* No beacon for three of its intervals. */
    VERDICT_NOT_SHARING,
    VERDICT_NO_USER, /* A vehicle user's own beacons are missing. */
    VERDICT_OTHER_FORMAT,
    VERDICT_BACKED_OFF,  /* Its last uploads never came. */
    VERDICT_HELD,        /* See lib/standing.h. */
    VERDICT_NOT_WORTH,   /* With tiles: it would add next to nothing. */
    VERDICT_GATE_CLOSED, /* Congestion control keeps it silent for too much of the frame. */
    VERDICT_LENT,        /* See lib/standing.h. */
};

/* A word for programs, such as "over_budget", and a sentence for people. */
const char *verdict_name(enum verdict verdict);
const char *verdict_sentence(enum verdict verdict);

/* The terms of a score, in weight of objects, when the station was picked or last still fitted. */
struct score {
    double actual;      /* (1 - lambda) times the weight that it newly detects. */
    double pending;     /* lambda times the weight that it brings nearer to detection. */
    double uncertainty; /* alpha times the weight that came into its sight since it delivered. */
    double staleness;   /* beta times the root of the frames since it was scheduled. */
    /* The forecast policy has these two instead. Of a station without a grant, they are what its
     * whole region would still add. */
    double tracked; /* The tracks that it is expected to add. */
    double unseen;  /* The worth of its look for road users that nobody has seen yet. */
};

struct decision {
    enum verdict verdict;
    /* In shares: of the portion, or of the tiles granted. RADIO_UNAFFORDABLE: none. */
    uint32_t cost;
    struct portion portion; /* With tiles, the bytes of one. */
    struct radio_link link;
    double chance;  /* That its data would come and be fused, but for losses by chance. */
    uint32_t tiles; /* Granted. */
    double gain_db; /* What the link was priced by. */
    struct score score;
    bool has_rival; /* The pick after which it no longer fitted. */
    uint32_t rival_id;
};

struct station_view {
    uint32_t station_id;
    struct footprint footprint; /* Carried forward to the frame. */
    double speed_mps;
    double beacon_age_s;
    double clock_error_s; /* Arrival less the beacon's own time; 0 if it has none. */
    bool beacons;         /* False for a roadside unit's own sensor. */
    bool shares_sensor;
    bool accepts_tiles;
    bool gain_measured;
    bool ever_delivered;
    uint32_t losses;        /* Uploads in a row that never came. */
    uint32_t wait_frames;   /* Until it is tried again. */
    double liveness;        /* The chance that it can deliver at all. */
    double throughput_mbit; /* As receipts last showed it; NAN if none has. */
    struct upload_counts uploads;
    struct decision decision;
};

struct track_view {
    uint64_t track_id;
    enum cmass_kind kind;
    struct footprint footprint; /* Carried forward to the frame. */
    struct vec velocity_mps;
    double weight;
    bool is_station; /* It is a vehicle that beacons, and so has no weight. */
    uint64_t detected_frame;
    struct footprint detected; /* As it was then. */
};

struct frame_view {
    bool has_region; /* False while a vehicle user's own beacons are missing. */
    struct region region;
    struct vec antenna;
    double lambda; /* NAN under the forecast policy. */
    bool has_report;
    uint64_t reported_frame; /* The newest of the last CMASS_REPORT_FRAMES that has a report. */
    size_t vehicles;         /* Stations that beacon. */
    size_t covs;             /* Those that could be asked: sharing, alive and in range. */
    size_t objects;
    uint64_t asked_hz;       /* The sum of the finite costs of the CoVs. */
    uint64_t tracks_dropped; /* Since the start, for want of room. */
    uint64_t pairs_dropped;
    uint64_t tracks_jumped;       /* Ids that turned up too far away to be the same road user. */
    struct upload_counts uploads; /* Since the start. */
    double chance_loss;           /* The share of uploads that are lost whatever their margin. */
};

struct frame_view inspect_frame(const struct cmass *scheduler);
const struct cmass_params *inspect_params(const struct cmass *scheduler);

/* NULL before the first frame. */
const struct cmass_schedule *inspect_schedule(const struct cmass *scheduler);

/*
 * Stations and tracks live in slots below max_stations and max_tracks, and keep theirs until they
 * are forgotten. The lookup gives -1 for an unknown station, and the views false for a free slot.
 */
int inspect_station_slot(const struct cmass *scheduler, uint32_t station_id);
bool inspect_station(const struct cmass *scheduler, size_t slot, struct station_view *view);
bool inspect_track(const struct cmass *scheduler, size_t slot, struct track_view *view);

/* Whether a report on this frame would still count. */
bool inspect_frame_is_open(const struct cmass *scheduler, uint64_t frame);

/* Writes the tracks that the station detects alone, up to max_tracks, and returns how many. */
size_t inspect_alone(const struct cmass *scheduler, size_t slot, uint64_t *track_ids);

struct joint_view {
    struct cmass_pair pair; /* The lower id first. */
    uint64_t track_id;
};

/* What only pairs detect: one entry a pair and track, in no order. */
size_t inspect_joint_count(const struct cmass *scheduler);
struct joint_view inspect_joint(const struct cmass *scheduler, size_t index);

/* A square of ground, and how many road users the forecast expects to be on it unseen. */
struct newcomer_view {
    struct vec centre;
    double size_m;
    double mass;
    double rate; /* The same if nobody ever looked: what the site has taught. */
};

/* 0 under the cmass policy. */
size_t inspect_newcomer_count(const struct cmass *scheduler);
struct newcomer_view inspect_newcomer(const struct cmass *scheduler, size_t index);

/* Under the current parameters, no mask for a station that has never delivered has more bytes. */
size_t inspect_longest_mask(const struct cmass *scheduler);

#endif
