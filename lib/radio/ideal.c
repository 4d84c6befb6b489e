/* The paper's radio: Shannon's rate on any part of the band, or on all of it for a slot. */
#include "lib/radio/profile.h"

#define MAX_WIDENING 2

/* Received power over noise density: the bandwidth at which signal and noise are equal. */
static double signal_hz(const struct cmass_params *params, double gain_db)
{
    double ratio_db = params->tx_power_dbm + gain_db - params->link_margin_db -
                      params->noise_density_dbm_hz - params->noise_figure_db;
    return exp(ratio_db * (M_LN10 / 10));
}

static double capped(const struct cmass_params *params, double bits_per_hz)
{
    return params->max_bits_per_hz > 0 ? lesser(bits_per_hz, params->max_bits_per_hz) : bits_per_hz;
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

static double need_band(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    double bits_per_s = 8e6 * payload_bytes / radio_window_us(radio);
    /* Even an endless band carries only signal_hz nats a second. */
    double headroom = signal_hz(radio->params, link.quality_db) / (bits_per_s * M_LN2);
    if (!within(headroom, 1 + 1e-6, 1e200))
        return INFINITY;
    return bits_per_s / capped(radio->params, efficiency_nats(headroom) / M_LN2);
}

/* On the whole budget. */
static double slot_us(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    double band_hz = greater(radio->budget, 1e-6);
    double bits_per_hz = log1p(signal_hz(radio->params, link.quality_db) / band_hz) / M_LN2;
    double bits_per_s = greater(band_hz * capped(radio->params, bits_per_hz), 1e-12);
    return clamp(ceil(8e6 * payload_bytes / bits_per_s), 1, UINT32_MAX);
}

/* The share of the budget that the slot and its guard take of the time. The last needs no guard. */
static double need_slot(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    double guard_us = radio->params->guard_us;
    return radio->budget *
           ((slot_us(radio, link, payload_bytes) + guard_us) / (radio_window_us(radio) + guard_us));
}

static double least_gain_db(const struct radio *radio, const struct cmass_grant *grant,
                            uint32_t time_us)
{
    double bits_per_hz = 8e6 * grant->payload_bytes / time_us / grant->bandwidth_hz;
    return radio_floor_db(radio->params, grant->bandwidth_hz) +
           10 * log10(expm1(bits_per_hz * M_LN2));
}

static uint32_t total_cost(const struct radio_upload *uploads, size_t count)
{
    return uploads[count - 1].grant.offset_hz + uploads[count - 1].cost;
}

static double widening(const struct radio *radio, uint32_t spent, bool widen)
{
    return widen ? lesser((double)radio->budget / spent, MAX_WIDENING) : 1;
}

static struct radio_use place_bands(struct radio *radio, struct radio_upload *uploads, size_t count,
                                    bool widen)
{
    double factor = widening(radio, total_cost(uploads, count), widen);
    uint32_t granule_hz = radio->params->granule_hz;
    uint32_t spent = 0;
    for (struct radio_upload *upload = uploads; upload < uploads + count; upload++) {
        struct cmass_grant *grant = &upload->grant;
        uint32_t granules = upload->cost / granule_hz;
        grant->offset_hz = spent;
        grant->bandwidth_hz = (uint32_t)(granules * factor) * granule_hz;
        grant->share = (double)grant->bandwidth_hz / radio->budget;
        upload->least_db = least_gain_db(radio, grant, radio_window_us(radio));
        spent += grant->bandwidth_hz;
    }
    return (struct radio_use){spent, (double)spent / radio->band_hz};
}

static struct radio_use place_slots(struct radio *radio, struct radio_upload *uploads, size_t count,
                                    bool widen)
{
    uint32_t spent = total_cost(uploads, count);
    double factor = widening(radio, spent, widen);
    uint32_t next_us = radio->lead_us;
    double busy_us = 0;
    for (struct radio_upload *upload = uploads; upload < uploads + count; upload++) {
        struct cmass_grant *grant = &upload->grant;
        grant->bandwidth_hz = radio->budget;
        grant->offset_hz = 0;
        grant->start_us = next_us;
        grant->duration_us =
            (uint32_t)(slot_us(radio, upload->link, grant->payload_bytes) * factor);
        grant->share *= factor;
        upload->least_db = least_gain_db(radio, grant, grant->duration_us);
        next_us += grant->duration_us + radio->params->guard_us;
        busy_us += grant->duration_us;
    }
    return (struct radio_use){(uint32_t)(spent * factor),
                              radio_open_share(radio) * busy_us / radio->params->period_us};
}

const struct radio_profile radio_ideal_bands = {.need = need_band, .place = place_bands};
const struct radio_profile radio_ideal_slots = {
    .need = need_slot, .place = place_slots, .names_times = true};
