/* What a vehicle's tiles really take, as shares of what payload.bytes_per_m2 says. */
#ifndef LIB_FORECAST_LEARN_COST_H
#define LIB_FORECAST_LEARN_COST_H

#include "lib/forecast/approx.h"
#include "lib/model/frames.h"

struct tile_cost {
    float shares[2]; /* By whether the tile is under a track. */
    /* Of each recent grant, by serial: 1 + 254 times the tracks' part of it; 0 if it had no tiles.
     */
    uint8_t tracked[CMASS_REPORT_FRAMES];
};

static inline void cost_note_grant(struct tile_cost *cost, uint32_t serial, double tracked_part)
{
    cost->tracked[serial % CMASS_REPORT_FRAMES] = (uint8_t)(1.5 + 254 * tracked_part);
}

/*
 * A vehicle thins its points to fit a grant, so a receipt never shows how much more it had. Hence
 * the cost is steered until a set share of the granted bytes is used (Robbins and Monro).
 */
static inline void cost_learn(struct tile_cost *cost, float site_shares[2], uint32_t serial,
                              float used_share)
{
    uint8_t tracked = cost->tracked[serial % CMASS_REPORT_FRAMES];
    for (int i = 0; i < 2 && tracked; i++) {
        float part = (float)(i ? tracked - 1 : 255 - tracked) / 254;
        float change = COST_RATE * part * (lesser_f(used_share, 1) - AIMED_USE);
        cost->shares[i] = clamp_f(cost->shares[i] * (1 + change), LEAST_COST, 1);
        site_shares[i] += SITE_COST_RATE * part * (cost->shares[i] - site_shares[i]);
    }
}

#endif
