/* 802.11p on 10 MHz, under ETSI's congestion control. Packets that meet on the air are both lost.
 */
#include "lib/base/util.h"
#include "sim/air/referee.h"

#define CHANNEL_HZ 10e6
#define MOST_BYTES 1398
#define MOST_AIRTIME_US 4000
#define REQUEST_KBIT 6000

double referee_its_g5_needed_db(uint32_t rate_kbit)
{
    static const double TABLE[][2] = {{3000, 4.1},   {4500, 5.6},   {6000, 6.5},   {9000, 9.0},
                                      {12000, 11.7}, {18000, 15.5}, {24000, 19.9}, {27000, 22.0}};
    for (size_t i = 0; i < COUNT_OF(TABLE); i++)
        if (TABLE[i][0] == rate_kbit)
            return TABLE[i][1];
    return INFINITY;
}

/* A symbol lasts 8 us, and so holds a thousandth of 8 times the rate in kbit/s. */
static double airtime_us(const struct referee *referee, double bytes, double rate_kbit)
{
    double frame_bits = 8 * (bytes + referee->params->header_bytes);
    return 40 + 8 * ceil((16 + frame_bits + 6) / (rate_kbit * 8 / 1000));
}

double referee_its_g5_silence_us(const struct referee *referee, double packet_us)
{
    return clamp(packet_us / referee->params->max_duty, 25e3, 1e6);
}

static bool collides(const struct cmass_burst *burst, const struct transmission *all, size_t count)
{
    for (const struct transmission *one = all; one < all + count; one++)
        for (size_t i = 0; i < one->grant.burst_count; i++) {
            const struct cmass_burst *other = &one->grant.bursts[i];
            if (other != burst && other->start_us < burst->start_us + burst->duration_us &&
                burst->start_us < other->start_us + other->duration_us)
                return true;
        }
    return false;
}

static void check_burst(const struct referee *referee, struct transmission *one,
                        const struct cmass_burst *burst, double asked_us)
{
    double fixed_kbit = 1e3 * referee->params->rate_mbit;
    referee_require(one,
                    isfinite(referee_its_g5_needed_db(burst->rate_kbit)) &&
                        (fixed_kbit == 0 || fixed_kbit == burst->rate_kbit),
                    "its rate is not the radio's");
    referee_require(one,
                    burst->bytes > 0 && burst->bytes <= MOST_BYTES &&
                        burst->duration_us <= MOST_AIRTIME_US,
                    "a packet is too long");
    referee_require(one, burst->duration_us == airtime_us(referee, burst->bytes, burst->rate_kbit),
                    "a packet's airtime is wrong");
    referee_require(one, burst->start_us >= asked_us, "it starts before its request can have come");
    referee_require(one, burst->start_us + burst->duration_us <= referee_deadline_us(referee),
                    "it ends after the deadline");
}

static void send_train(struct referee *referee, struct transmission *one,
                       const struct transmission *all, size_t count, double asked_us)
{
    /* A gate is the radio's, and outlasts a change of the station's id. */
    uint32_t radio_id = one->station ? one->station->road_user_id : 0;
    double gate_us = one->station ? gates_opening_us(&referee->gates, radio_id) : 0;
    uint32_t held = 0;
    for (size_t i = 0; i < one->grant.burst_count; i++) {
        const struct cmass_burst *burst = &one->grant.bursts[i];
        check_burst(referee, one, burst, asked_us);
        referee_require(one, burst->start_us >= gate_us - 1e-6,
                        "a packet breaks its station's DCC gate");
        referee_require(one, !collides(burst, all, count), "a packet collides");
        gate_us = burst->start_us + referee_its_g5_silence_us(referee, burst->duration_us);
        one->channel_use += (double)burst->duration_us / referee->params->period_us;

        double bytes = clamp((double)one->bytes - held, 0, burst->bytes);
        held += burst->bytes;
        if (bytes > 0 && !one->broken &&
            referee_snr_db(referee, one->station->upload_gain_db, CHANNEL_HZ) >=
                referee_its_g5_needed_db(burst->rate_kbit))
            referee_receive(one, bytes, burst->start_us + burst->duration_us);
    }
    referee_require(one, held == one->grant.payload_bytes, "its packets don't hold its payload");
    if (one->station && one->bytes > 0)
        gates_close(&referee->gates, radio_id, gate_us);
}

void referee_its_g5(struct referee *referee, struct transmission *all, size_t count)
{
    referee->request = (struct request_packet){0};
    if (count == 0)
        return;
    const struct cmass_params *params = referee->params;
    uint32_t request_kbit =
        (uint32_t)(params->rate_mbit > 0 ? lesser(1e3 * params->rate_mbit, REQUEST_KBIT)
                                         : REQUEST_KBIT);
    double request_us = airtime_us(referee, (double)referee->request_bytes, request_kbit);
    double sent_us = referee_request_us(referee);
    referee->request =
        (struct request_packet){sent_us, request_us, referee_its_g5_needed_db(request_kbit)};
    bool may_ask = referee->request_bytes <= MOST_BYTES && request_us <= MOST_AIRTIME_US &&
                   sent_us >= referee->unit_gate_us;
    referee->unit_gate_us = sent_us + referee_its_g5_silence_us(referee, request_us);

    double use = 0;
    for (struct transmission *one = all; one < all + count; one++) {
        referee_require(one, may_ask, "its request breaks the unit's own limits");
        /* The request meets the same channel as the upload. */
        if (one->bytes && referee_snr_db(referee, one->station->upload_gain_db, CHANNEL_HZ) <
                              referee_its_g5_needed_db(request_kbit))
            one->bytes = 0;
        send_train(referee, one, all, count, sent_us + request_us);
        use += one->channel_use;
        referee_require(one, use <= params->channel_share * referee_open_share(referee) + 1e-9,
                        "the grants exceed radio.channel_share");
    }
}
