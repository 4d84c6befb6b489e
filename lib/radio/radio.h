/*
 * What an upload costs, and where it goes, under each radio profile. docs/radios.md has the rules.
 *
 * A frame's budget is a whole number of shares, and every cost is a number of them. Under the ideal
 * profile a share happens to be a hertz. No caller needs to know what it is.
 */
#ifndef LIB_RADIO_RADIO_H
#define LIB_RADIO_RADIO_H

#include "lib/share.h"

/* The cost of an upload that no budget can carry. */
#define RADIO_UNAFFORDABLE UINT32_MAX

/* The most that GeoNetworking carries in a packet. */
#define RADIO_PACKET_BYTES 1398

/* In a frame. No more would fit its one request. */
#define RADIO_MAX_BURSTS 96

/* Among neighbours on ITS-G5, packets go in turns that come round, the first at lead_us. */
struct radio_turns {
    uint32_t count; /* 0: the unit has all of the time. */
    uint32_t length_us;
    uint32_t round_us;
    uint32_t request_us; /* The turn of the unit's own packet. */
    uint32_t request_length_us;
};

/* The radio in one frame. Times are after the frame's start. */
struct radio {
    const struct cmass_params *params;
    const struct radio_profile *profile;
    uint32_t budget;
    uint32_t band_hz;
    uint32_t lead_us; /* Nothing is sent before this... */
    uint32_t end_us;  /* ...or after this. */
    double held;      /* The share of the channel that the budget stands for. */
    uint32_t offset_hz;
    struct radio_turns turns;
    struct cmass_burst bursts[RADIO_MAX_BURSTS];
};

/* What is known of the way from one vehicle. */
struct radio_link {
    /* Its gain. Where the radio learns throughput: 10 log10 of the bytes that it sends a frame. */
    double quality_db;
    uint32_t gate_us;   /* Congestion control keeps it silent until then. */
    uint8_t lent_parts; /* Bits: it may not send in these. The others follow each other. */
};

struct radio_upload {
    struct radio_link link;
    uint32_t cost;
    uint32_t region_bytes;    /* See radio_region_bytes(). */
    struct cmass_grant grant; /* The caller sets payload_bytes, and radio_place() the rest. */

    bool placed;
    double least_db; /* The quality below which it will be lost. */
};

/* What a frame's uploads take. */
struct radio_use {
    uint32_t spent;
    double channel; /* From 0 to 1. */
};

/* Why the profile can't work with these parameters, in the words of cmass.yaml(5); or NULL. */
const char *radio_fault(const struct cmass_params *params);

/* The parameters must last as long as the radio. */
void radio_open(struct radio *radio, const struct cmass_params *params, uint32_t budget_hz);

/* Keeps an open radio to a slice of its time, band or capacity. */
void radio_confine(struct radio *radio, struct slice slice, uint32_t guard_us);

/* Whether slices alone keep two units from overtaxing a vehicle, so that both may ask it. */
bool radio_turns_part_vehicles(const struct cmass_params *params);

/*
 * Into how many parts a frame falls, in each of which a vehicle may serve another unit. The unit of
 * a part must not have an earlier slice than that of the part before. One that has only some parts
 * leaves the vehicle free for the next frame.
 */
unsigned radio_vehicle_parts(const struct cmass_params *params);

/* Whether such a link makes good use of one part alone. */
bool radio_suits_part(const struct cmass_params *params, double quality_db);

/* How long after a frame's end its uploads can still bind a vehicle. */
uint32_t radio_gate_us(const struct cmass_params *params);

/* Before and after the cost is rounded up to steps. The first may be INFINITY. */
double radio_need(const struct radio *radio, struct radio_link link, uint32_t payload_bytes);
uint32_t radio_cost(const struct radio *radio, struct radio_link link, uint32_t payload_bytes);
uint32_t radio_step(const struct radio *radio);

/* How much a link of this quality carries of such uploads, in any unit. 0 if none fits at all. */
double radio_yield(const struct radio *radio, double quality_db, uint32_t payload_bytes);

/* The largest payload, up to `wanted`, that the link can send within the budget. */
uint32_t radio_most_bytes(const struct radio *radio, struct radio_link link, uint32_t wanted);

/* Whether receipts tell a link's quality, and not beacons. */
bool radio_learns_throughput(const struct cmass_params *params);

/* The quality that such a link is taken to have until then: all of the budget. */
double radio_best_throughput_db(const struct radio *radio);

/*
 * Where a frame's requests share one packet: the room in it, and what one of them takes at most.
 * Elsewhere the room is UINT32_MAX, and a request takes none.
 */
uint32_t radio_request_room(const struct radio *radio);
uint32_t radio_request_bytes(const struct radio *radio, struct radio_link link,
                             uint32_t payload_bytes, uint32_t region_bytes);

/* What a region takes in a request. `own_user` if the request can't share the first one's pose. */
uint32_t radio_region_bytes(enum cmass_form form, size_t mask_bytes, bool own_user);

/*
 * Gives uploads whose costs fit the budget their places, and moves their gates on. One that finds
 * none is not `placed`. With `widen`, what is left of the budget goes to margin.
 */
struct radio_use radio_place(struct radio *radio, struct radio_upload *uploads, size_t count,
                             bool widen);

/* Mean path loss of 3GPP TR 37.885's urban sidelink at 5.9 GHz. */
double radio_path_loss_db(double distance_m, bool behind_building);

/* From a frame's start to its deadline, and to the first moment at which a vehicle sends. */
uint32_t radio_upload_us(const struct cmass_params *params);
uint32_t radio_lead_us(const struct cmass_params *params);

/* Overhead included. */
uint32_t radio_payload_bytes(const struct cmass_params *params, double area_m2);

#endif
