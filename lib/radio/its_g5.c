/*
 * IEEE 802.11p on 10 MHz. A grant is a train of equal packets at one rate, and costs their airtime.
 * Decentralised congestion control (DCC, ETSI TS 102 687) spaces each station's packets, also those
 * of the unit.
 */
#include "lib/radio/profile.h"

#define CHANNEL_HZ 10000000
#define PREAMBLE_US 40
#define SYMBOL_US 8
#define SERVICE_AND_TAIL_BITS 22
#define AIFS_US 110 /* Of best-effort traffic. After so much silence no station backs off. */

#define SHORTEST_PAUSE_US 25000 /* From the start of a station's packet to that of its next. */
#define LONGEST_PAUSE_US 1000000
#define LONGEST_PACKET_US 4000
#define LEAST_DUTY_SPAN_US 100000 /* In shorter frames, the pauses alone keep the duty. */

#define REQUEST_RATE 2 /* 6 Mbit/s, the channel's default. */
/* As protobuf writes Pulls: what only the first has, what each has, and a Burst. */
#define REQUEST_HEAD_BYTES 50
#define REQUEST_FEATURE_BYTES 48
#define REQUEST_PULL_BYTES 13
#define REQUEST_BURST_BYTES 17

/* Trains can't mesh without gaps. These leave them room: a share of the time between lead and
 * deadline that stays free, and another at its end for waiting one's turn. */
#define MOST_BUSY 0.7
#define SLACK 0.04

/* Among neighbours, requests take turns from half the lead until this share of the time is over. */
#define REQUEST_ROUND_SHARE 0.25

/* The SINR is that for 10% of packets lost. */
static const struct {
    uint32_t kbit;
    uint32_t bits_per_symbol;
    double sinr_db;
} RATES[] = {{3000, 24, 4.1},   {4500, 36, 5.6},    {6000, 48, 6.5},    {9000, 72, 9.0},
             {12000, 96, 11.7}, {18000, 144, 15.5}, {24000, 192, 19.9}, {27000, 216, 22.0}};

#define NO_RATE COUNT_OF(RATES)

struct train {
    size_t rate;
    uint32_t packets;    /* 0: the payload can't be sent. */
    uint32_t airtime_us; /* Of each. */
};

static size_t fixed_rate(const struct cmass_params *params)
{
    size_t rate = 0;
    while (rate < NO_RATE && RATES[rate].kbit != params->rate_mbit * 1e3)
        rate++;
    return rate;
}

static size_t fastest_rate(const struct cmass_params *params, double gain_db)
{
    double sinr_db = gain_db - params->link_margin_db - radio_floor_db(params, CHANNEL_HZ);
    size_t fixed = fixed_rate(params);
    for (size_t rate = NO_RATE; rate-- > 0;)
        if (sinr_db >= RATES[rate].sinr_db && (fixed == NO_RATE || rate == fixed))
            return rate;
    return NO_RATE;
}

static uint32_t airtime_us(const struct cmass_params *params, size_t rate, uint32_t bytes)
{
    uint32_t bits = SERVICE_AND_TAIL_BITS + 8 * (bytes + params->header_bytes);
    uint32_t per_symbol = RATES[rate].bits_per_symbol;
    return PREAMBLE_US + SYMBOL_US * ((bits + per_symbol - 1) / per_symbol);
}

/* The largest packet that takes no longer. */
static uint32_t packet_bytes(const struct cmass_params *params, size_t rate, double time_us)
{
    double symbols = floor((lesser(time_us, LONGEST_PACKET_US) - PREAMBLE_US) / SYMBOL_US);
    double bytes = (symbols * RATES[rate].bits_per_symbol - SERVICE_AND_TAIL_BITS) / 8;
    return (uint32_t)clamp(bytes - params->header_bytes, 0, RADIO_PACKET_BYTES);
}

static uint32_t pause_us(const struct cmass_params *params, uint32_t packet_us)
{
    return (uint32_t)clamp(ceil(packet_us / params->max_duty), SHORTEST_PAUSE_US, LONGEST_PAUSE_US);
}

static uint32_t gap_us(const struct radio *radio)
{
    return radio->params->guard_us > AIFS_US ? radio->params->guard_us : AIFS_US;
}

static uint32_t requests_end_us(const struct cmass_params *params)
{
    return (uint32_t)greater(radio_lead_us(params), REQUEST_ROUND_SHARE * radio_upload_us(params));
}

/* A round lasts as long as the shortest pause, so that a vehicle can send in each. */
static uint32_t round_count(const struct cmass_params *params)
{
    uint32_t count = (radio_upload_us(params) - requests_end_us(params)) / SHORTEST_PAUSE_US;
    return count ? count : 1;
}

/* Whole rounds, if the pause after the last one ends before the next frame's first. */
static unsigned vehicle_parts(const struct cmass_params *params)
{
    uint32_t between_us = params->period_us - radio_upload_us(params) + requests_end_us(params);
    return between_us < SHORTEST_PAUSE_US
               ? 1
               : (unsigned)lesser(round_count(params), VEHICLE_MAX_PARTS);
}

/* A longer packet would keep a shared vehicle from its next unit. */
static double part_packet_us(const struct cmass_params *params)
{
    return params->max_duty * SHORTEST_PAUSE_US;
}

/* In a short packet, the headers would take much of the duty that another unit could have had. */
static bool suits_part(const struct cmass_params *params, double gain_db)
{
    size_t rate = fastest_rate(params, gain_db);
    return rate < NO_RATE &&
           packet_bytes(params, rate, part_packet_us(params)) == RADIO_PACKET_BYTES;
}

static void confine(struct radio *radio, struct slice slice, uint32_t guard_us)
{
    struct radio_turns *turns = &radio->turns;
    double spare_us = greater(guard_us, gap_us(radio));
    uint32_t start_us = requests_end_us(radio->params);
    uint32_t requests_us = start_us - radio->lead_us / 2;
    turns->request_us = radio->lead_us / 2 + slice_point(slice.from, requests_us);
    turns->request_length_us = (uint32_t)greater(radio->held * requests_us - spare_us, 0);

    turns->count = round_count(radio->params);
    turns->round_us =
        (uint32_t)greater(floor((double)(radio->end_us - start_us) / turns->count), 1);
    turns->length_us = (uint32_t)greater(radio->held * turns->round_us - spare_us, 0);
    radio->lead_us = start_us + slice_point(slice.from, turns->round_us);
    radio->end_us = radio->lead_us + (turns->count - 1) * turns->round_us + turns->length_us;
}

/* No frame borrows more duty than this. */
static uint32_t gate_us(const struct cmass_params *params)
{
    return (uint32_t)clamp(params->period_us, LEAST_DUTY_SPAN_US, LONGEST_PAUSE_US);
}

/* The first moment from then on at which the packet lies within a turn. */
static uint32_t in_turn_us(const struct radio *radio, uint32_t from_us, uint32_t packet_us)
{
    const struct radio_turns *turns = &radio->turns;
    if (from_us < radio->lead_us)
        return radio->lead_us;
    uint32_t into_us = turns->count ? (from_us - radio->lead_us) % turns->round_us : 0;
    return !turns->count || into_us + packet_us <= turns->length_us
               ? from_us
               : from_us - into_us + turns->round_us;
}

/* So many rounds lie before that part of the frame. */
static uint32_t rounds_before(const struct radio *radio, unsigned part)
{
    return part * radio->turns.count / vehicle_parts(radio->params);
}

static uint32_t opening_us(const struct radio *radio, struct radio_link link)
{
    if (!link.lent_parts)
        return link.gate_us;
    unsigned first = (unsigned)__builtin_ctz(~(unsigned)link.lent_parts);
    return (uint32_t)greater(link.gate_us,
                             radio->lead_us + rounds_before(radio, first) * radio->turns.round_us);
}

static uint32_t closing_us(const struct radio *radio, struct radio_link link)
{
    if (!link.lent_parts)
        return radio->end_us;
    unsigned end = vehicle_parts(radio->params);
    while (end > 1 && link.lent_parts >> (end - 1) & 1)
        end--;
    return radio->end_us - (radio->turns.count - rounds_before(radio, end)) * radio->turns.round_us;
}

/* From the start of the first of so many packets to the end of the last. */
static double span_us(const struct radio *radio, struct train train, uint32_t packets)
{
    double stride_us = pause_us(radio->params, train.airtime_us);
    if (radio->turns.count)
        stride_us = ceil(stride_us / radio->turns.round_us) * radio->turns.round_us;
    return (packets - 1) * stride_us + train.airtime_us;
}

/* More packets than it takes would only last longer. No frame borrows duty from the next. */
static struct train train_at(const struct radio *radio, struct radio_link link, size_t rate,
                             uint32_t payload_bytes)
{
    const struct cmass_params *params = radio->params;
    const struct train none = {NO_RATE, 0, 0};
    double longest_us = radio->turns.count ? radio->turns.length_us : LONGEST_PACKET_US;
    if (link.lent_parts)
        longest_us = lesser(longest_us, part_packet_us(params));
    uint32_t most_bytes = rate < NO_RATE ? packet_bytes(params, rate, longest_us) : 0;
    if (most_bytes == 0 || payload_bytes > RADIO_MAX_BURSTS * most_bytes)
        return none;
    struct train train = {rate, (payload_bytes + most_bytes - 1) / most_bytes, 0};
    train.airtime_us = airtime_us(params, rate, (payload_bytes - 1) / train.packets + 1);
    bool in_duty = (double)train.packets * train.airtime_us <=
                   params->max_duty * greater(params->period_us, LEAST_DUTY_SPAN_US);
    bool in_time =
        in_turn_us(radio, opening_us(radio, link), train.airtime_us) +
            span_us(radio, train, train.packets) <=
        closing_us(radio, link) - (radio->turns.count ? 0 : SLACK * radio_window_us(radio));
    return in_duty && in_time ? train : none;
}

static struct train train_of(const struct radio *radio, struct radio_link link,
                             uint32_t payload_bytes)
{
    return train_at(radio, link, fastest_rate(radio->params, link.quality_db), payload_bytes);
}

/* The larger of its shares of the airtime that uploads may take, and of the time for turns. */
static double train_need(const struct radio *radio, struct train train)
{
    const struct cmass_params *params = radio->params;
    double allowed_us = params->channel_share * params->period_us * radio_open_share(radio);
    if (train.packets == 0 || allowed_us <= 0)
        return INFINITY;
    const struct radio_turns *turns = &radio->turns;
    double free_us =
        turns->count ? turns->count * (turns->length_us + gap_us(radio)) : radio_window_us(radio);
    double turn_share = (train.airtime_us + gap_us(radio)) / (MOST_BUSY * free_us);
    return (double)radio->budget * train.packets *
           greater(train.airtime_us / allowed_us, turn_share);
}

static uint32_t request_room(const struct radio *radio)
{
    const struct cmass_params *params = radio->params;
    size_t rate = fixed_rate(params) < REQUEST_RATE ? fixed_rate(params) : REQUEST_RATE;
    /* It leaves at any time within the lead, and the next frame's may leave at once. */
    double longest_us = params->max_duty * (params->period_us - radio->lead_us);
    if (radio->turns.count)
        longest_us = lesser(params->max_duty * (params->period_us - requests_end_us(params)),
                            radio->turns.request_length_us);
    uint32_t bytes = packet_bytes(params, rate, longest_us);
    uint32_t head = REQUEST_HEAD_BYTES + params->upload_to_bytes +
                    (params->feature_format ? REQUEST_FEATURE_BYTES : 0);
    return bytes > head ? bytes - head : 0;
}

static uint32_t train_request_bytes(struct train train)
{
    return REQUEST_PULL_BYTES + train.packets * REQUEST_BURST_BYTES;
}

static uint32_t request_bytes(const struct radio *radio, struct radio_link link,
                              uint32_t payload_bytes)
{
    return train_request_bytes(train_of(radio, link, payload_bytes));
}

static double need(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    return train_need(radio, train_of(radio, link, payload_bytes));
}

/* Placing */

/* A train on its way onto the channel. */
struct turn {
    struct radio_upload *upload;
    struct train train;
    struct cmass_burst *bursts;
    uint32_t sent;
    uint32_t ready_us;
};

/* Gives each upload that the request has room for its turn, and returns how many have one. */
static size_t line_up(struct radio *radio, struct radio_upload *uploads, size_t count,
                      struct turn *turns)
{
    uint32_t room = request_room(radio);
    size_t turn_count = 0;
    for (struct radio_upload *upload = uploads; upload < uploads + count; upload++) {
        struct train train = train_of(radio, upload->link, upload->grant.payload_bytes);
        uint32_t bytes = train_request_bytes(train) + upload->region_bytes;
        upload->placed = train.packets > 0 && bytes <= room;
        if (!upload->placed)
            continue;
        room -= bytes;
        const struct turn *last = turn_count ? &turns[turn_count - 1] : NULL;
        turns[turn_count++] =
            (struct turn){.upload = upload,
                          .train = train,
                          .bursts = last ? last->bursts + last->train.packets : radio->bursts,
                          .ready_us = opening_us(radio, upload->link)};
    }
    return turn_count;
}

/* In rounds, each train drops to the next rate while it stays as short and the budget lasts. */
static void slow_down(const struct radio *radio, struct turn *turns, size_t count)
{
    double left = radio->budget;
    for (size_t i = 0; i < count; i++)
        left -= turns[i].upload->cost;
    for (size_t round = 1; round < NO_RATE; round++) {
        for (struct turn *turn = turns; turn < turns + count; turn++) {
            struct radio_upload *upload = turn->upload;
            if (turn->train.rate == 0)
                continue;
            struct train slower =
                train_at(radio, upload->link, turn->train.rate - 1, upload->grant.payload_bytes);
            double extra = ceil(train_need(radio, slower)) - upload->cost;
            if (slower.packets != turn->train.packets || extra > left)
                continue;
            turn->train = slower;
            upload->cost += (uint32_t)extra;
            left -= extra;
        }
    }
}

static double latest_start_us(const struct radio *radio, const struct turn *turn)
{
    return closing_us(radio, turn->upload->link) -
           span_us(radio, turn->train, turn->train.packets - turn->sent);
}

/* The train that can start first, and of several the one that can wait least. NULL in the end. */
static struct turn *next_turn(const struct radio *radio, struct turn *turns, size_t count,
                              uint32_t free_us)
{
    struct turn *next = NULL;
    for (struct turn *turn = turns; turn < turns + count; turn++) {
        if (turn->sent == turn->train.packets || !turn->upload->placed)
            continue;
        turn->ready_us = in_turn_us(radio, turn->ready_us > free_us ? turn->ready_us : free_us,
                                    turn->train.airtime_us);
        turn->upload->placed = turn->ready_us <= latest_start_us(radio, turn);
        if (turn->upload->placed && (!next || turn->ready_us < next->ready_us ||
                                     (turn->ready_us == next->ready_us &&
                                      latest_start_us(radio, turn) < latest_start_us(radio, next))))
            next = turn;
    }
    return next;
}

/* Returns when the channel is free again. */
static uint32_t send_packet(const struct radio *radio, struct turn *turn)
{
    uint32_t payload_bytes = turn->upload->grant.payload_bytes;
    uint32_t bytes =
        payload_bytes / turn->train.packets + (turn->sent < payload_bytes % turn->train.packets);
    struct cmass_burst burst = {turn->ready_us, airtime_us(radio->params, turn->train.rate, bytes),
                                bytes, RATES[turn->train.rate].kbit};
    turn->bursts[turn->sent++] = burst;
    turn->ready_us += pause_us(radio->params, burst.duration_us);
    return burst.start_us + burst.duration_us + gap_us(radio);
}

static struct radio_use place(struct radio *radio, struct radio_upload *uploads, size_t count,
                              bool widen)
{
    _Static_assert(RADIO_MAX_BURSTS * REQUEST_BURST_BYTES > RADIO_PACKET_BYTES, "too few bursts");
    struct turn turns[RADIO_MAX_BURSTS];
    count = line_up(radio, uploads, count, turns);
    if (widen && fixed_rate(radio->params) == NO_RATE)
        slow_down(radio, turns, count);
    uint32_t free_us = 0;
    for (struct turn *turn; (turn = next_turn(radio, turns, count, free_us));)
        free_us = send_packet(radio, turn);

    struct radio_use use = {0, 0};
    for (const struct turn *turn = turns; turn < turns + count; turn++) {
        struct radio_upload *upload = turn->upload;
        struct cmass_grant *grant = &upload->grant;
        if (!upload->placed)
            continue;
        grant->bandwidth_hz = CHANNEL_HZ;
        grant->offset_hz = grant->start_us = grant->duration_us = 0;
        grant->share = (double)upload->cost / radio->budget;
        grant->bursts = turn->bursts;
        grant->burst_count = turn->sent;
        upload->link.gate_us = turn->ready_us;
        upload->least_db =
            radio_floor_db(radio->params, CHANNEL_HZ) + RATES[turn->train.rate].sinr_db;
        use.spent += upload->cost;
        for (size_t i = 0; i < turn->sent; i++)
            use.channel += (double)turn->bursts[i].duration_us / radio->params->period_us;
    }
    return use;
}

static const char *fault(const struct cmass_params *params)
{
    if (params->rate_mbit > 0 && fixed_rate(params) == NO_RATE)
        return "radio.rate_mbit is none of ITS-G5's rates: 3, 4.5, 6, 9, 12, 18, 24, 27 or auto";
    if (params->period_us < SHORTEST_PAUSE_US + (uint64_t)radio_lead_us(params))
        return "frame.period_ms is too short for ITS-G5: the unit's requests must be 25 ms apart, "
               "and frame.lead_ms comes on top";
    return NULL;
}

const struct radio_profile radio_its_g5 = {.need = need,
                                           .place = place,
                                           .fault = fault,
                                           .request_room = request_room,
                                           .request_bytes = request_bytes,
                                           .confine = confine,
                                           .vehicle_parts = vehicle_parts,
                                           .suits_part = suits_part,
                                           .gate_us = gate_us,
                                           .names_times = true,
                                           .within_period = true};
