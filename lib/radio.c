#include "lib/radio.h"

#include "lib/base/util.h"

#define CARRIER_GHZ 5.9

double radio_path_loss_db(double distance_m, bool behind_building)
{
    double decades = log10(greater(distance_m, 1));
    if (behind_building)
        return 36.85 + 30 * decades + 18.9 * log10(CARRIER_GHZ);
    return 38.77 + 16.7 * decades + 18.2 * log10(CARRIER_GHZ);
}

uint32_t radio_upload_us(const struct cmass_params *params)
{
    return params->upload_us ? params->upload_us : params->period_us;
}

uint32_t radio_payload_bytes(const struct cmass_params *params, double area_m2)
{
    double bytes = ceil(params->overhead_bytes + params->bytes_per_m2 * area_m2);
    return (uint32_t)clamp(bytes, 1, UINT32_MAX);
}

/* Received power over noise density: the bandwidth at which signal and noise are equal. */
static double signal_hz(const struct cmass_params *params, double gain_db)
{
    double ratio_db = params->tx_power_dbm + gain_db - params->link_margin_db -
                      params->noise_density_dbm_hz - params->noise_figure_db;
    return exp(ratio_db * (M_LN10 / 10));
}

/*
 * Solves y = ln(1 + headroom * y) for the nats per second and hertz, y > 0. The first guess is
 * within 4%, and each of Halley's steps triples the digits.
 */
static double efficiency_nats(double headroom)
{
    double y = log(headroom);
    y += log(1 + y);
    for (int i = 0; i < 8; i++) {
        double growth = 1 + headroom * y;
        double excess = y - (growth < 2 ? log1p(headroom * y) : log(growth));
        double bend = headroom / growth;
        double step = excess / (1 - bend - excess * bend * bend / (2 * (1 - bend)));
        y -= step;
        if (!(fabs(step) > 3e-5 * y))
            break;
    }
    return y;
}

static double need_hz(const struct cmass_params *params, double gain_db, uint32_t payload_bytes)
{
    double bits_per_s = 8e6 * payload_bytes / radio_upload_us(params);
    /* Even an endless band carries only signal_hz nats a second. */
    double headroom = signal_hz(params, gain_db) / (bits_per_s * M_LN2);
    if (!within(headroom, 1 + 1e-6, 1e200))
        return INFINITY;

    double bits_per_hz = efficiency_nats(headroom) / M_LN2;
    if (params->max_bits_per_hz > 0)
        bits_per_hz = lesser(bits_per_hz, params->max_bits_per_hz);
    return bits_per_s / bits_per_hz;
}

static uint32_t round_up_hz(double hz, uint32_t granule_hz)
{
    return (uint32_t)clamp(ceil(hz / granule_hz) * granule_hz, granule_hz, RADIO_UNAFFORDABLE);
}

double radio_capacity_bytes(const struct cmass_params *params, double gain_db, double bandwidth_hz)
{
    if (bandwidth_hz <= 0)
        return 0;
    double bits_per_hz = log1p(signal_hz(params, gain_db) / bandwidth_hz) / M_LN2;
    if (params->max_bits_per_hz > 0)
        bits_per_hz = lesser(bits_per_hz, params->max_bits_per_hz);
    return bandwidth_hz * bits_per_hz * radio_upload_us(params) / 8e6;
}

uint32_t radio_slot_us(const struct cmass_params *params, double gain_db, uint32_t payload_bytes,
                       uint32_t band_hz)
{
    double capacity_bytes = greater(radio_capacity_bytes(params, gain_db, band_hz), 1e-12);
    return (uint32_t)clamp(ceil(payload_bytes / capacity_bytes * radio_upload_us(params)), 1,
                           UINT32_MAX);
}

double radio_share_hz(const struct cmass_params *params, double gain_db, uint32_t payload_bytes,
                      uint32_t budget_hz)
{
    if (params->sharing == CMASS_FREQUENCY)
        return need_hz(params, gain_db, payload_bytes);
    /* The last slot needs no guard, so there is one more to spend. */
    double taken_us =
        (double)radio_slot_us(params, gain_db, payload_bytes, budget_hz) + params->guard_us;
    return budget_hz * (taken_us / ((double)radio_upload_us(params) + params->guard_us));
}

uint32_t radio_granule_hz(const struct cmass_params *params)
{
    return params->sharing == CMASS_FREQUENCY ? params->granule_hz : 1;
}

uint32_t radio_price_hz(const struct cmass_params *params, double gain_db, uint32_t payload_bytes,
                        uint32_t budget_hz)
{
    return round_up_hz(radio_share_hz(params, gain_db, payload_bytes, budget_hz),
                       radio_granule_hz(params));
}
