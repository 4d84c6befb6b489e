/*
 * LTE-V2X and NR-V2X. The radios pick their own slots and subchannels, so a grant is bytes and an
 * MCS, and costs the subchannels times slots that its transport blocks take.
 */
#include "lib/radio/profile.h"

#define SUBCARRIERS 12
#define USABLE_BAND 0.9 /* Of a channel that is narrower than any of the standard's. */

/* NR, in resource elements: twelve symbols less the reference signals, and the control channel. */
#define ELEMENTS_A_BLOCK (144 - 18)
#define PSCCH_ELEMENTS 240
#define SCI2_BITS (59 * 1.125)
#define ROUNDING 0.97 /* TS 38.214 may round a transport block down by so much. */

#define LTE_PSCCH_BLOCKS 2
#define LTE_TABLE_BLOCKS 48

/* The SINR is that for 10% of blocks lost, so a grant keeps this much above it. */
#define BLER_MARGIN_DB 1.0

struct mcs {
    uint32_t index;
    uint32_t order; /* Bits a symbol; 0 under LTE. */
    uint32_t size;  /* NR: the code rate times 1024. LTE: the bits on LTE_TABLE_BLOCKS. */
    double sinr_db;
};

static const struct mcs NR_MCS[] = {
    {0, 2, 120, -0.9},  {1, 2, 157, -0.5},  {2, 2, 193, 0.3},   {3, 2, 251, 1.3},
    {4, 2, 308, 2.0},   {5, 2, 379, 2.8},   {6, 2, 449, 3.5},   {7, 2, 526, 4.2},
    {8, 2, 602, 4.9},   {9, 2, 679, 5.7},   {10, 4, 340, 6.4},  {11, 4, 378, 7.0},
    {12, 4, 434, 7.8},  {13, 4, 490, 8.6},  {14, 4, 553, 9.5},  {15, 4, 616, 10.4},
    {16, 4, 658, 11.0}, {17, 6, 438, 11.8}, {18, 6, 466, 12.3}, {19, 6, 517, 13.2},
    {20, 6, 567, 14.2}, {21, 6, 616, 15.1}, {22, 6, 666, 15.9}, {23, 6, 719, 16.9},
    {24, 6, 772, 18.0}, {25, 6, 822, 18.8}, {26, 6, 873, 19.9}, {27, 6, 910, 20.7},
    {28, 6, 948, 24.0}};
static const struct mcs LTE_MCS[] = {{4, 0, 3496, 0.8}, {7, 0, 5992, 4.9}, {11, 0, 8504, 8.6}};

static const struct numerology {
    uint32_t spacing_hz;
    uint32_t blocks[3]; /* At 10, 20 and 40 MHz. */
    const struct mcs *table;
    size_t mcs_count;
} NUMEROLOGIES[] = {
    [CMASS_NR_15_KHZ] = {15000, {52, 106, 216}, NR_MCS, COUNT_OF(NR_MCS)},
    [CMASS_NR_30_KHZ] = {30000, {24, 51, 106}, NR_MCS, COUNT_OF(NR_MCS)},
    [CMASS_NR_60_KHZ] = {60000, {11, 24, 51}, NR_MCS, COUNT_OF(NR_MCS)},
    [CMASS_LTE] = {15000, {50, 100, 100}, LTE_MCS, COUNT_OF(LTE_MCS)},
};

struct resource_pool {
    const struct numerology *numerology;
    uint32_t subchannels;
    double slot_us;
    double size;     /* Subchannels times slots, in a period. */
    double floor_db; /* With the power spread over all subchannels. */
};

static struct resource_pool pool_of(const struct radio *radio)
{
    const struct cmass_params *params = radio->params;
    const struct numerology *numerology = &NUMEROLOGIES[params->sidelink];
    double block_hz = SUBCARRIERS * numerology->spacing_hz;
    uint32_t blocks = (uint32_t)(USABLE_BAND * radio->band_hz / block_hz);
    for (size_t i = 0; i < COUNT_OF(numerology->blocks); i++)
        if (radio->band_hz >= 10000000U << i)
            blocks = numerology->blocks[i];
    struct resource_pool pool = {.numerology = numerology,
                                 .subchannels = blocks / params->subchannel_blocks,
                                 .slot_us = 15e6 / numerology->spacing_hz};
    pool.size = pool.subchannels * floor(params->period_us / pool.slot_us);
    pool.floor_db =
        radio_floor_db(params, greater(pool.subchannels * params->subchannel_blocks * block_hz, 1));
    return pool;
}

/* The fastest that the link bears, or NULL. */
static const struct mcs *mcs_of(const struct radio *radio, const struct resource_pool *pool,
                                struct radio_link link)
{
    double sinr_db =
        link.quality_db - radio->params->link_margin_db - BLER_MARGIN_DB - pool->floor_db;
    for (size_t i = pool->numerology->mcs_count; i-- > 0;)
        if (sinr_db >= pool->numerology->table[i].sinr_db)
            return &pool->numerology->table[i];
    return NULL;
}

/* The payload of one transport block. */
static double block_bytes(const struct radio *radio, const struct mcs *mcs, uint32_t subchannels)
{
    double blocks = subchannels * radio->params->subchannel_blocks;
    double code_rate = mcs->size / 1024.0;
    double bits = (blocks - LTE_PSCCH_BLOCKS) * mcs->size / LTE_TABLE_BLOCKS;
    if (mcs->order)
        bits = (blocks * ELEMENTS_A_BLOCK - PSCCH_ELEMENTS - ceil(SCI2_BITS / (2 * code_rate))) *
               mcs->order * code_rate;
    return floor(ROUNDING * bits / 8) - radio->params->header_bytes;
}

/* Whole slots, and as few subchannels of one more as the rest takes. INFINITY if that is illegal.
 */
static double subchannel_slots(const struct radio *radio, const struct resource_pool *pool,
                               const struct mcs *mcs, uint32_t payload_bytes)
{
    double slot_bytes = mcs ? block_bytes(radio, mcs, pool->subchannels) : 0;
    if (slot_bytes <= 0)
        return INFINITY;
    double whole_slots = ceil(payload_bytes / slot_bytes) - 1;
    uint32_t last = 1;
    while (block_bytes(radio, mcs, last) < payload_bytes - whole_slots * slot_bytes)
        last++;
    double taken = whole_slots * pool->subchannels + last;
    /* The window's ends may each cut a slot. */
    bool in_time = (whole_slots + 2) * pool->slot_us <= radio_window_us(radio);
    return in_time && taken <= radio->params->max_duty * pool->size + 1e-9 ? taken : INFINITY;
}

static double need_at(const struct radio *radio, const struct resource_pool *pool,
                      const struct mcs *mcs, uint32_t payload_bytes)
{
    double allowed = radio->params->channel_share * pool->size * radio_open_share(radio);
    if (allowed <= 0)
        return INFINITY;
    return radio->budget * (subchannel_slots(radio, pool, mcs, payload_bytes) / allowed);
}

static double need(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    struct resource_pool pool = pool_of(radio);
    return need_at(radio, &pool, mcs_of(radio, &pool, link), payload_bytes);
}

/* Each grant gets the sturdiest MCS that costs no more, or no more than its part of what is left.
 */
static struct radio_use place(struct radio *radio, struct radio_upload *uploads, size_t count,
                              bool widen)
{
    struct resource_pool pool = pool_of(radio);
    uint32_t total = uploads[count - 1].grant.offset_hz + uploads[count - 1].cost;
    double factor = widen ? (double)radio->budget / total : 1;
    struct radio_use use = {0, 0};
    for (struct radio_upload *upload = uploads; upload < uploads + count; upload++) {
        struct cmass_grant *grant = &upload->grant;
        const struct mcs *mcs = mcs_of(radio, &pool, upload->link);
        while (mcs > pool.numerology->table &&
               need_at(radio, &pool, mcs - 1, grant->payload_bytes) <= floor(upload->cost * factor))
            mcs--;
        grant->mcs = mcs->index;
        grant->subchannel_slots =
            (uint32_t)subchannel_slots(radio, &pool, mcs, grant->payload_bytes);
        grant->offset_hz = use.spent;
        grant->bandwidth_hz = (uint32_t)ceil(need_at(radio, &pool, mcs, grant->payload_bytes));
        grant->share = (double)grant->bandwidth_hz / radio->budget;
        upload->least_db = pool.floor_db + mcs->sinr_db;
        use.spent += grant->bandwidth_hz;
        use.channel += grant->subchannel_slots / pool.size;
    }
    return use;
}

const struct radio_profile radio_sidelink = {
    .need = need, .place = place, .names_times = true, .within_period = true};
