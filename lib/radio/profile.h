/* What a radio profile provides. To add one, write its file and give it a row in radio.c. */
#ifndef LIB_RADIO_PROFILE_H
#define LIB_RADIO_PROFILE_H

#include "lib/base/util.h"
#include "lib/radio/radio.h"

/* Each function is as radio.h describes it. All but `need` and `place` may be NULL. */
struct radio_profile {
    double (*need)(const struct radio *radio, struct radio_link link, uint32_t payload_bytes);
    /* Its uploads come as placed, with parts of the band side by side. */
    struct radio_use (*place)(struct radio *radio, struct radio_upload *uploads, size_t count,
                              bool widen);
    const char *(*fault)(const struct cmass_params *params);
    uint32_t (*request_room)(const struct radio *radio);
    uint32_t (*request_bytes)(const struct radio *radio, struct radio_link link,
                              uint32_t payload_bytes);
    /* With it, a link's quality is its throughput. */
    double (*best_throughput_db)(const struct radio *radio);
    /* After the budget has been cut to the slice's share. */
    void (*confine)(struct radio *radio, struct slice slice, uint32_t guard_us);
    unsigned (*vehicle_parts)(const struct cmass_params *params);
    bool (*suits_part)(const struct cmass_params *params, double quality_db);
    uint32_t (*gate_us)(const struct cmass_params *params);

    bool names_times;   /* Grants say when to send, which must wait for the request. */
    bool within_period; /* No upload lasts into the next frame. */
};

extern const struct radio_profile radio_ideal_bands;
extern const struct radio_profile radio_ideal_slots;
extern const struct radio_profile radio_ip;
extern const struct radio_profile radio_its_g5;
extern const struct radio_profile radio_sidelink;

static inline uint32_t radio_window_us(const struct radio *radio)
{
    return radio->end_us - radio->lead_us;
}

/* What a Budget leaves of the band, from 0 to 1. */
static inline double radio_open_share(const struct radio *radio)
{
    return lesser(radio->budget / greater(radio->band_hz, 1), 1);
}

/* The gain at which signal and noise are equal in this bandwidth. */
static inline double radio_floor_db(const struct cmass_params *params, double bandwidth_hz)
{
    return params->noise_density_dbm_hz + params->noise_figure_db + 10 * log10(bandwidth_hz) -
           params->tx_power_dbm;
}

#endif
