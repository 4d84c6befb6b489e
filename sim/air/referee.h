/*
 * Carries a frame's uploads over the true channel, packet by packet, and holds each grant to the
 * radio's rules. It judges lib/radio/, and so calls none of it: its tables and formulas are its
 * own.
 */
#ifndef SIM_AIR_REFEREE_H
#define SIM_AIR_REFEREE_H

#include "proto/codec.h"
#include "sim/air/gates.h"
#include "sim/world/truth.h"

/* One grant. Times are after the frame's start. */
struct transmission {
    struct pull grant;
    const struct station *station; /* NULL if no such vehicle is in range. */
    uint32_t bytes;                /* What the vehicle has to send; 0 if it stays silent. */

    /* The referee's verdict. */
    const char *broken; /* The rule that the grant breaks, or NULL. */
    bool carried;       /* All its bytes came, unless chance takes them. */
    struct cmass_receipt receipt;
    double channel_use;
};

/* The unit's own packet, where the radio has one. */
struct request_packet {
    double start_us;
    double airtime_us; /* 0: none was sent. */
    double needed_db;
};

/* Start from all zero. */
struct referee {
    const struct cmass_params *params;
    uint32_t band_hz;
    uint32_t budget_hz;
    size_t request_bytes; /* Of the longest datagram that bore the frame's requests. */
    uint32_t request_us;  /* The turn that they wait for. */
    struct request_packet request;
    struct gates gates;
    double unit_gate_us;
};

/* Once for every frame, after the first five members are set. */
void referee_judge(struct referee *referee, struct transmission *all, size_t count);
void referee_release(struct referee *referee);

/* For the profiles' files. */

typedef void referee_fn(struct referee *referee, struct transmission *all, size_t count);
referee_fn referee_ideal, referee_ip, referee_its_g5, referee_sidelink;

/* INFINITY for a rate that the radio doesn't have. */
double referee_its_g5_needed_db(uint32_t rate_kbit);

/* From the start of a station's packet, until its next may start. */
double referee_its_g5_silence_us(const struct referee *referee, double packet_us);

/* When the unit has planned the frame, and sends its requests. */
double referee_request_us(const struct referee *referee);
double referee_deadline_us(const struct referee *referee);

/* The share of the band that the budget leaves. */
double referee_open_share(const struct referee *referee);

double referee_snr_db(const struct referee *referee, double gain_db, double bandwidth_hz);

/* Notes the first rule that a grant breaks. */
void referee_require(struct transmission *transmission, bool kept, const char *rule);

/* Notes that a packet came. */
void referee_receive(struct transmission *transmission, double bytes, double end_us);

#endif
