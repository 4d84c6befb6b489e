/*
 * libcmass: decides, frame by frame, which vehicles send their sensor data on how much bandwidth.
 *
 * In each frame, add the replay reports that have come, then the beacons, then run the frame. The
 * library does no I/O, reads no clock, and allocates only in cmass_new(), cmass_configure() and
 * the cmass_set_ calls. The same calls give the same schedules. A handle serves one thread at a
 * time. Input is copied, and need not outlive the call.
 *
 * Later releases append members to the structs that begin with `size`, so start each from its
 * CMASS_*_INIT. They also append to the structs that the library returns by pointer.
 */
#ifndef CMASS_CMASS_H
#define CMASS_CMASS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A call that does not return CMASS_OK has changed nothing. */
enum cmass_result {
    CMASS_OK,
    CMASS_INVALID,       /* A value is missing, not finite, or out of range. */
    CMASS_NO_MEMORY,     /* Only from the calls that allocate. */
    CMASS_NO_ORIGIN,     /* A WGS84 position, but the site has no latitude and longitude. */
    CMASS_FULL,          /* No room for one more station. */
    CMASS_STALE,         /* A beacon older than its station's last, or a repeated report. */
    CMASS_UNKNOWN_FRAME, /* A report on none of the last CMASS_REPORT_FRAMES frames that ran. */
    CMASS_FIXED,         /* The parameter can't change in a running scheduler. */
    CMASS_ABORTED,       /* The caller's callback failed. */
};

/* A static sentence in English. */
const char *cmass_strerror(enum cmass_result result);

#define CMASS_REPORT_FRAMES 32

/* Places */

/* Metres on the plane that touches the earth at the site, with true north. */
struct cmass_point {
    double east_m;
    double north_m;
};

enum cmass_form {
    CMASS_LOCAL,
    CMASS_WGS84,
};

/* `form` says which pair of members counts. */
struct cmass_position {
    enum cmass_form form;
    double east_m;
    double north_m;
    double latitude_deg;
    double longitude_deg;
};

/* A road user's footprint. A size of 0 stands for a usual one of its kind. */
struct cmass_box {
    struct cmass_position centre;
    double heading_deg; /* Clockwise from north. */
    double length_m;
    double width_m;
    double height_m;
};

/* A closed ring of walls: the last corner joins the first. It may be concave. */
struct cmass_outline {
    const struct cmass_point *corners;
    size_t corner_count;
    bool courtyard; /* The ring encloses open ground within another outline. */
};

/* Ground on which a road user's weight is multiplied, such as a crosswalk. */
struct cmass_zone {
    size_t size;
    const struct cmass_outline *outlines;
    size_t outline_count;
    double weight;
};

#define CMASS_ZONE_INIT                                                                            \
    {                                                                                              \
        .size = sizeof(struct cmass_zone), .weight = 1                                             \
    }
#define CMASS_MAX_ZONES 256
#define CMASS_MAX_WEIGHT 1000

/* The scheduler */

enum cmass_policy {
    CMASS_POLICY_CMASS,    /* The published method. */
    CMASS_POLICY_FORECAST, /* Predicts what each station would see. */
};

enum cmass_grants {
    CMASS_GRANT_REGION,
    CMASS_GRANT_TILES, /* Needs CMASS_POLICY_FORECAST. */
};

/* What carries the uploads. */
enum cmass_profile {
    CMASS_PROFILE_IDEAL,    /* The paper's: any width of band, at Shannon's rate. */
    CMASS_PROFILE_IP,       /* A 5G uplink or Wi-Fi: bytes by a deadline. */
    CMASS_PROFILE_ITS_G5,   /* 802.11p: packets in turns, under congestion control. */
    CMASS_PROFILE_SIDELINK, /* LTE-V2X and NR-V2X: bytes and an MCS. */
};

enum cmass_sidelink {
    CMASS_NR_30_KHZ, /* NR-V2X, by its subcarrier spacing. */
    CMASS_NR_15_KHZ,
    CMASS_NR_60_KHZ,
    CMASS_LTE,
};

/* Under CMASS_PROFILE_IDEAL. */
enum cmass_sharing {
    CMASS_FREQUENCY, /* A grant is a part of the band, for all the upload time. */
    CMASS_TIME,      /* A grant is a slot on the whole budget. */
};

enum cmass_role {
    CMASS_ROADSIDE, /* Watches a disc. */
    CMASS_VEHICLE,  /* Moves with own_station_id, and watches 200 by 80 m around it. */
};

/* cmass.yaml(5) describes these under the same names, with their defaults. */
struct cmass_params {
    size_t size;

    enum cmass_policy policy;
    enum cmass_grants grants;
    uint32_t watch_us; /* With tiles, the longest that open ground goes unasked. */
    double alpha;
    double beta;
    double lambda;       /* NAN: 1/(C+1), where C is the most partners that any station has. */
    uint32_t max_grants; /* 0: no limit. */

    uint32_t period_us;
    uint32_t upload_us; /* 0: the period. */

    uint32_t granule_hz;
    double tx_power_dbm;
    double noise_density_dbm_hz;
    double noise_figure_db;
    double link_margin_db;
    double max_bits_per_hz; /* 0: Shannon's formula alone. */
    double range_m;
    enum cmass_sharing sharing;
    uint32_t guard_us;    /* Between slots. */
    bool link_adaptation; /* False: a link is priced by its latest gain and the margin alone. */

    double bytes_per_m2;
    uint32_t overhead_bytes;
    double tile_m;
    double context_m;
    uint32_t feature_format; /* What the user's network fuses. A station must offer the same. */

    double vehicle_weight;
    double pedestrian_weight;
    double cyclist_weight;
    double unknown_weight;

    struct cmass_point centre; /* Of the watched disc. NAN: the unit's place. */
    double radius_m;

    /* These are fixed for the life of a handle. */
    enum cmass_role role;
    struct cmass_point unit; /* The antenna and the own sensor of a roadside unit. */
    double latitude_deg;     /* The same place in WGS84. NAN: local positions only. */
    double longitude_deg;
    bool has_own_station; /* The user has a sensor, always fused and free. */
    uint32_t own_station_id;
    uint32_t max_stations;
    uint32_t max_tracks;

    /* These may change again. */
    enum cmass_profile profile;
    enum cmass_sidelink sidelink;
    double lead_ms;   /* NAN: the profile's own. */
    double rate_mbit; /* 0: the profile's own. */
    double channel_share;
    double max_duty;
    uint32_t header_bytes;
    uint32_t subchannel_blocks;
    /* A frame's budget_hz below this leaves that part of a real profile's share. 0: the budget. */
    uint32_t band_hz;
    uint32_t upload_to_bytes; /* What an address for the uploads adds to a request. */
    /* For the forecast: fused views detect when their ln(points) do in this p-norm. 1 to 3. */
    double detector_exponent;
};

/* Fills the first `size` bytes with the defaults. Call it through cmass_params_init(). */
void cmass_params_init_sized(struct cmass_params *params, size_t size);
#define cmass_params_init(params) cmass_params_init_sized((params), sizeof(struct cmass_params))

struct cmass;

enum cmass_result cmass_new(const struct cmass_params *params, struct cmass **scheduler);
void cmass_free(struct cmass *scheduler);

/* Takes effect at the next frame. All that was learned stays. */
enum cmass_result cmass_configure(struct cmass *scheduler, const struct cmass_params *params);

/* Replaces the buildings, which block sight lines and weaken estimated links. */
enum cmass_result cmass_set_buildings(struct cmass *scheduler, const struct cmass_outline *outlines,
                                      size_t count);

/* Replaces the zones. Where several overlap, the highest weight counts. */
enum cmass_result cmass_set_zones(struct cmass *scheduler, const struct cmass_zone *zones,
                                  size_t count);

/* Forgets all that was learned. The parameters, buildings and zones stay. */
void cmass_reset(struct cmass *scheduler);

/* The caller's clock has jumped by step_us, and no time has passed because of it. */
void cmass_clock_stepped(struct cmass *scheduler, int64_t step_us);

/* Input. Times are microseconds on one clock, below 2^62. */

/* A place, from a beacon's centre. This struct will not grow. */
struct cmass_hint {
    float east_m;
    float north_m;
};

#define CMASS_MAX_HINTS 16
#define CMASS_HINT_REACH_M 300 /* Along each axis. */

struct cmass_beacon {
    size_t size;
    uint32_t station_id;
    uint64_t arrival_us; /* By the user's clock. */
    uint64_t time_us;    /* When `box` held, by the sender's. 0 or implausible: on arrival. */
    struct cmass_box box;
    double speed_mps;
    double channel_gain_db; /* NAN: the path-loss model estimates it. */
    double sensor_range_m;
    bool shares_sensor; /* False: the vehicle only blocks sight lines. */
    bool accepts_tiles;
    /*
     * It says where the vehicle is, as a CAM does. What a full beacon of the station has said of
     * its sensor and its height stands, and so does a recent gain if this has none.
     */
    bool position_only;
    uint32_t feature_format;
    size_t hint_count; /* Where the vehicle sees something too faint to list. */
    struct cmass_hint hints[CMASS_MAX_HINTS];
};

#define CMASS_BEACON_INIT                                                                          \
    {                                                                                              \
        .size = sizeof(struct cmass_beacon), .channel_gain_db = NAN, .sensor_range_m = 100,        \
        .shares_sensor = true                                                                      \
    }

enum cmass_result cmass_add_beacon(struct cmass *scheduler, const struct cmass_beacon *beacon);

enum cmass_kind {
    CMASS_KIND_UNKNOWN,
    CMASS_KIND_VEHICLE,
    CMASS_KIND_PEDESTRIAN,
    CMASS_KIND_CYCLIST,
};

struct cmass_pair {
    uint32_t first;
    uint32_t second;
};

struct cmass_detection {
    size_t size;
    uint64_t track_id;
    enum cmass_kind kind;
    struct cmass_box box;  /* At the time of the report's frame. */
    const uint32_t *alone; /* Stations whose data detects it alone. */
    size_t alone_count;
    const struct cmass_pair *jointly; /* Pairs that detect it where neither does alone. */
    size_t jointly_count;
    const uint32_t *listed; /* Stations whose own object list held it. */
    size_t listed_count;
};

#define CMASS_DETECTION_INIT                                                                       \
    {                                                                                              \
        .size = sizeof(struct cmass_detection)                                                     \
    }

/* What came of one grant, also of an upload that is not whole. */
struct cmass_receipt {
    uint32_t station_id;
    uint32_t bytes;
    uint32_t first_us; /* When its first and last parts came, after the frame's start. */
    uint32_t last_us;
};

/* What one frame's data showed. Stations that the scheduler doesn't know are skipped. */
struct cmass_report {
    size_t size;
    uint64_t frame;
    const uint32_t *delivered; /* Stations whose data was fused, the own sensor included. */
    size_t delivered_count;
    const uint32_t *unused; /* Stations whose data came but was not fused. */
    size_t unused_count;
    const struct cmass_detection *detections;
    size_t detection_count;
    uint64_t tracker_epoch;  /* Changes when the tracker starts its names afresh. */
    bool pairs_replayed;     /* False: what is known about pairs stands. */
    const uint32_t *listing; /* Stations whose own object list came for this frame. */
    size_t listing_count;
    const struct cmass_receipt *receipts;
    size_t receipt_count;
    bool ignores_uploads; /* Nobody listens for uploads, so none counts as lost. */
};

#define CMASS_REPORT_INIT                                                                          \
    {                                                                                              \
        .size = sizeof(struct cmass_report), .pairs_replayed = true                                \
    }

/* Reports may come late and in any order: an older one never overwrites what a newer one said. */
enum cmass_result cmass_add_report(struct cmass *scheduler, const struct cmass_report *report);

/* Output. It belongs to the scheduler, and holds until the next frame, reset or configuration. */

enum cmass_shape {
    CMASS_DISC,
    CMASS_BOX,
    CMASS_TILES,
};

struct cmass_region {
    enum cmass_shape shape;
    struct cmass_position anchor; /* The centre; of tiles, the south-west corner. */
    double radius_m;              /* CMASS_DISC */
    double heading_deg;           /* CMASS_BOX */
    double length_m;
    double width_m;
    double tile_m; /* CMASS_TILES: a north-aligned grid. */
    uint32_t columns;
    uint32_t rows;
    const uint8_t *mask; /* Tile k = row * columns + column is bit k % 8 of mask[k / 8]. */
};

/* One packet on an ITS-G5 channel. This struct will not grow. */
struct cmass_burst {
    uint32_t start_us;    /* After the frame's start. */
    uint32_t duration_us; /* Its airtime, with every header. */
    uint32_t bytes;       /* Its part of payload_bytes. */
    uint32_t rate_kbit;
};

/* Under the ip and sidelink profiles the radio picks the frequency, and hertz only tell shares. */
struct cmass_grant {
    uint32_t station_id;
    uint32_t bandwidth_hz;
    uint32_t offset_hz; /* From the band's lower edge. */
    uint32_t payload_bytes;
    uint64_t deadline_us;
    const struct cmass_region *region;       /* In the form of the vehicle's beacons. */
    const struct cmass_region *local_region; /* The same ground in the local frame. */
    const struct cmass_box *user;            /* The user's pose, in the same two forms. */
    const struct cmass_box *local_user;
    uint32_t start_us;                /* When to send, after the frame's start... */
    uint32_t duration_us;             /* ...unless this is 0: then at once, or in the bursts. */
    double share;                     /* Of the frame's budget. */
    const struct cmass_burst *bursts; /* CMASS_PROFILE_ITS_G5, in the order of time. */
    size_t burst_count;
    uint32_t mcs;              /* CMASS_PROFILE_SIDELINK... */
    uint32_t subchannel_slots; /* ...and the most of the pool that it may take. Otherwise 0. */
};

struct cmass_schedule {
    uint64_t frame;
    uint64_t time_us;
    uint32_t budget_hz;
    uint32_t granted_hz; /* Slots count by their share of the time, guards included. */
    const struct cmass_grant *const *grants; /* In the order picked. */
    size_t grant_count;
    double channel_use; /* The share of the whole channel, band or link that the grants take. */
};

/*
 * Plans the frame that starts at time_us. Grants never overlap or exceed budget_hz. Returns
 * CMASS_INVALID unless `frame` is above the last one; numbers may skip.
 */
enum cmass_result cmass_run_frame(struct cmass *scheduler, uint64_t frame, uint64_t time_us,
                                  uint32_t budget_hz, const struct cmass_schedule **schedule);

#ifdef __cplusplus
}
#endif

#endif
