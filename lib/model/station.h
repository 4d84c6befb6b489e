/* A vehicle that beacons, or a roadside unit's own sensor. */
#ifndef LIB_MODEL_STATION_H
#define LIB_MODEL_STATION_H

#include "lib/inspect.h"
#include "lib/model/link.h"
#include "lib/radio/radio.h"
#include "lib/standing.h"

/* A station that is silent for longer is forgotten. */
#define STATION_MEMORY_US 2500000

/* Of a station that no frame has dealt with yet. */
#define UNDECIDED                                                                                  \
    ((struct decision){.verdict = VERDICT_SILENT, .cost = RADIO_UNAFFORDABLE, .gain_db = NAN})

/* What the report at hand says of an upload. */
struct upload_outcome {
    bool unused;
    const struct cmass_receipt *receipt;
};

/* Of a station's object lists. Arrays are by whether the object stands. */
struct list_habits {
    bool sent;            /* Lately... */
    int64_t sent_us;      /* ...and last in this frame... */
    uint32_t serial;      /* ...which has this serial. */
    float omitted[2];     /* The share of one list's objects that the next leaves out. */
    uint32_t repeated[2]; /* Working memory. */
};

struct station {
    uint32_t id;
    bool beacons; /* False for a sensor on a pole, and for a vehicle user not yet heard. */

    /* From its last beacon. */
    struct footprint footprint;
    double speed_mps;
    int64_t held_us; /* When the footprint held. */
    int64_t heard_us;
    int64_t clock_error_us; /* Arrival less the sender's time. */
    bool timed;             /* It named a time. */
    bool position_only;
    uint32_t last_gap_us; /* Between its beacons; 0 until known. */
    uint32_t previous_gap_us;
    bool has_heir; /* A new id has turned up in its place since. */
    uint32_t heir_id;

    /* What it offers. */
    bool offered; /* It said so itself, in a beacon that was more than a position. */
    bool shares_sensor;
    bool accepts_tiles;
    bool wgs84;
    uint32_t feature_format;
    double sensor_range_m;

    /* From our dealings with it. */
    struct link_model link;
    bool gain_with_position;  /* Its last gain came with a beacon that was only a position. */
    bool scheduled;           /* Ever. */
    uint64_t scheduled_frame; /* If never, the frame before it was first heard. */
    uint32_t awaited;         /* Frame histories: it was granted, and no report has told of it... */
    uint32_t delivered;       /* ...its data was fused... */
    uint32_t paired;          /* ...and replayed in pairs... */
    uint32_t listing;         /* ...or its object list came. */
    struct list_habits list;

    bool believed; /* The forecast policy has a belief about it, and not about its slot's last. */

    /* In the current frame. */
    struct standing standing;
    struct footprint now;
    struct decision decision;
    struct link_state link_state;
    struct upload_outcome outcome;
};

static inline bool station_lists(const struct station *station)
{
    return station->list.sent;
}

/* A beacon, on the model's plane and time line. */
struct hearing {
    const struct cmass_beacon *beacon;
    struct air *air;
    struct footprint footprint;
    int64_t arrival_us;
    int64_t sent_us; /* By the sender's clock; arrival_us if the beacon names no time. */
};

/* False if the station has already said all this, and more recently. */
bool station_hear(struct station *station, const struct hearing *hearing);

/* Along a straight line from its last beacon, forwards or back. */
struct footprint station_at(const struct station *station, int64_t time_us);

/* Moves it to the frame that begins, and ages its histories. */
void station_advance(struct station *station, int64_t now_us);

/* Whether it was heard within three of its own intervals. */
bool station_is_alive(const struct station *station, int64_t now_us);

#endif
