#include "sim/air/referee.h"

#include "lib/base/util.h"

#include <stdlib.h>

#define PLANNING_SHARE 0.05 /* Of the period. */
#define LONGEST_PLANNING_US 5000

double referee_request_us(const struct referee *referee)
{
    return greater(lesser(PLANNING_SHARE * referee->params->period_us, LONGEST_PLANNING_US),
                   referee->request_us);
}

double referee_deadline_us(const struct referee *referee)
{
    const struct cmass_params *params = referee->params;
    double upload_us = params->upload_us ? params->upload_us : params->period_us;
    return params->profile == CMASS_PROFILE_IDEAL ? upload_us
                                                  : lesser(upload_us, params->period_us);
}

double referee_open_share(const struct referee *referee)
{
    return lesser((double)referee->budget_hz / referee->band_hz, 1);
}

double referee_snr_db(const struct referee *referee, double gain_db, double bandwidth_hz)
{
    const struct cmass_params *params = referee->params;
    double noise_dbm =
        params->noise_density_dbm_hz + 10 * log10(bandwidth_hz) + params->noise_figure_db;
    return params->tx_power_dbm + gain_db - noise_dbm;
}

void referee_require(struct transmission *transmission, bool kept, const char *rule)
{
    if (!kept && !transmission->broken)
        transmission->broken = rule;
}

void referee_receive(struct transmission *transmission, double bytes, double end_us)
{
    struct cmass_receipt *receipt = &transmission->receipt;
    if (receipt->bytes == 0)
        receipt->first_us = (uint32_t)end_us;
    receipt->bytes += (uint32_t)bytes;
    receipt->last_us = (uint32_t)end_us;
}

void referee_judge(struct referee *referee, struct transmission *all, size_t count)
{
    static referee_fn *const PROFILES[] = {[CMASS_PROFILE_IDEAL] = referee_ideal,
                                           [CMASS_PROFILE_IP] = referee_ip,
                                           [CMASS_PROFILE_ITS_G5] = referee_its_g5,
                                           [CMASS_PROFILE_SIDELINK] = referee_sidelink};
    for (struct transmission *one = all; one < all + count; one++) {
        one->receipt = (struct cmass_receipt){.station_id = one->grant.station_id};
        referee_require(one, one->bytes <= one->grant.payload_bytes,
                        "its region outweighs its payload");
        referee_require(
            one, !one->grant.duration_us || one->grant.start_us >= referee_request_us(referee),
            "it starts before its request can have come");
        referee_require(one,
                        (double)one->grant.start_us + one->grant.duration_us <=
                            referee_deadline_us(referee),
                        "it ends after the deadline");
    }
    PROFILES[referee->params->profile](referee, all, count);
    for (struct transmission *one = all; one < all + count; one++)
        one->carried = one->bytes > 0 && one->receipt.bytes == one->bytes && !one->broken;
    gates_advance(&referee->gates, referee->params->period_us);
    referee->unit_gate_us -= referee->params->period_us;
}

void referee_release(struct referee *referee)
{
    free(referee->gates.closed);
}
