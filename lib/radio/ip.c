/* A 5G uplink or Wi-Fi. The network assigns the spectrum, so a grant is bytes by a deadline. */
#include "lib/radio/profile.h"

#define AUTO_RATE_MBIT 20

static double link_bytes(const struct radio *radio)
{
    double rate_mbit = radio->params->rate_mbit > 0 ? radio->params->rate_mbit : AUTO_RATE_MBIT;
    return rate_mbit * radio_window_us(radio) / 8;
}

static double need(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    double own_db = link.quality_db - radio->params->link_margin_db;
    if (payload_bytes > exp(own_db * (M_LN10 / 10)) + 0.5)
        return INFINITY;
    return greater(radio->band_hz, radio->budget) * (payload_bytes / link_bytes(radio));
}

static double best_throughput_db(const struct radio *radio)
{
    return 10 * log10(link_bytes(radio));
}

static struct radio_use place(struct radio *radio, struct radio_upload *uploads, size_t count,
                              bool widen)
{
    (void)widen;
    struct radio_use use = {0, 0};
    for (struct radio_upload *upload = uploads; upload < uploads + count; upload++) {
        upload->least_db = 10 * log10(upload->grant.payload_bytes);
        use.spent += upload->cost;
        use.channel += upload->grant.payload_bytes / link_bytes(radio);
    }
    return use;
}

const struct radio_profile radio_ip = {
    .need = need, .place = place, .best_throughput_db = best_throughput_db, .within_period = true};
