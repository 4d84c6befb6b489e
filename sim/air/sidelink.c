/*
 * LTE-V2X and NR-V2X. A vehicle fills one transport block a slot. The radios' own choice of slots
 * is not played out, so no two blocks collide.
 */
#include "lib/base/util.h"
#include "sim/air/referee.h"

#define NR_MCS_COUNT 29

/* TS 38.214, table 5.1.3.1-1, and the SINR at which a tenth of the blocks are lost. */
static const double NR_RATES[NR_MCS_COUNT] = {120, 157, 193, 251, 308, 379, 449, 526, 602, 679,
                                              340, 378, 434, 490, 553, 616, 658, 438, 466, 517,
                                              567, 616, 666, 719, 772, 822, 873, 910, 948};
static const double NR_SINR_DB[NR_MCS_COUNT] = {
    -0.9, -0.5, 0.3,  1.3,  2.0,  2.8,  3.5,  4.2,  4.9,  5.7,  6.4,  7.0,  7.8,  8.6, 9.5,
    10.4, 11.0, 11.8, 12.3, 13.2, 14.2, 15.1, 15.9, 16.9, 18.0, 18.8, 19.9, 20.7, 24};

struct carrier {
    bool lte;
    double slot_us;
    double block_hz;
    double subchannels;
};

static struct carrier carrier_of(const struct referee *referee)
{
    static const double BLOCKS[][4] = {[CMASS_NR_15_KHZ] = {15, 52, 106, 216},
                                       [CMASS_NR_30_KHZ] = {30, 24, 51, 106},
                                       [CMASS_NR_60_KHZ] = {60, 11, 24, 51},
                                       [CMASS_LTE] = {15, 50, 100, 100}};
    const double *row = BLOCKS[referee->params->sidelink];
    double mhz = referee->band_hz / 1e6;
    double blocks = mhz >= 40   ? row[3]
                    : mhz >= 20 ? row[2]
                    : mhz >= 10 ? row[1]
                                : floor(900 * mhz / (12 * row[0]));
    return (struct carrier){referee->params->sidelink == CMASS_LTE, 15000 / row[0], 12e3 * row[0],
                            floor(blocks / referee->params->subchannel_blocks)};
}

/* INFINITY for an MCS that the radio doesn't have. */
static double needed_db(const struct carrier *carrier, uint32_t mcs)
{
    if (carrier->lte)
        return mcs == 4 ? 0.8 : mcs == 7 ? 4.9 : mcs == 11 ? 8.6 : INFINITY;
    return mcs < NR_MCS_COUNT ? NR_SINR_DB[mcs] : INFINITY;
}

/* NR's size is quantised as in TS 38.214, 5.1.3.2, less the last step to a whole code block. */
static double block_bits(const struct carrier *carrier, uint32_t mcs, double blocks)
{
    if (carrier->lte)
        return (mcs == 4 ? 3496 : mcs == 7 ? 5992 : 8504) * (blocks - 2) / 48;
    double rate = NR_RATES[mcs] / 1024;
    double elements = blocks * 126 - 240 - ceil(59 * 1.125 / (2 * rate));
    double bits = elements * rate * (mcs < 10 ? 2 : mcs < 17 ? 4 : 6);
    if (bits <= 3824) {
        double step = exp2(greater(3, floor(log2(bits)) - 6));
        return step * floor(bits / step);
    }
    double step = exp2(floor(log2(bits - 24)) - 5);
    return step * round((bits - 24) / step);
}

static void send_blocks(const struct referee *referee, const struct carrier *carrier,
                        struct transmission *one)
{
    const struct cmass_params *params = referee->params;
    const struct pull *grant = &one->grant;
    double end_us = ceil(greater(grant->start_us, referee_request_us(referee)) / carrier->slot_us) *
                    carrier->slot_us;
    double held = 0;
    for (double left = grant->subchannel_slots; left > 0 && !one->broken;) {
        double width = lesser(left, carrier->subchannels);
        double blocks = width * params->subchannel_blocks;
        double room =
            greater(floor(block_bits(carrier, grant->mcs, blocks) / 8) - params->header_bytes, 0);
        double bytes = clamp(one->bytes - held, 0, room);
        left -= width;
        held += room;
        end_us += carrier->slot_us;
        referee_require(one, end_us <= referee_deadline_us(referee), "it ends after the deadline");
        if (bytes > 0 &&
            referee_snr_db(referee, one->station->upload_gain_db, blocks * carrier->block_hz) >=
                needed_db(carrier, grant->mcs))
            referee_receive(one, bytes, end_us);
    }
    referee_require(one, held >= grant->payload_bytes, "its blocks don't hold its payload");
}

void referee_sidelink(struct referee *referee, struct transmission *all, size_t count)
{
    const struct cmass_params *params = referee->params;
    struct carrier carrier = carrier_of(referee);
    double use = 0;
    for (struct transmission *one = all; one < all + count; one++) {
        one->channel_use = one->grant.subchannel_slots * carrier.slot_us /
                           (carrier.subchannels * params->period_us);
        use += one->channel_use;
        referee_require(one, isfinite(needed_db(&carrier, one->grant.mcs)),
                        "its MCS is not the radio's");
        referee_require(one, one->channel_use <= params->max_duty + 1e-9,
                        "it exceeds radio.max_duty");
        referee_require(one, use <= params->channel_share * referee_open_share(referee) + 1e-9,
                        "the grants exceed radio.channel_share");
        send_blocks(referee, &carrier, one);
    }
}
