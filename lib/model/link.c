#include "lib/model/link.h"

#include "lib/base/util.h"

#define MEAN_TIME_S 0.3
#define SPREAD_RATE 0.05
#define AIR_SPREAD_RATE 0.002
#define BELIEVABLE_DB 3.0 /* From the mean, plus some spreads. */
#define BELIEVABLE_SPREADS 1.5

#define ESTIMATE_SPREAD_DB 7.0 /* Of a link around the path-loss model. */
#define MARGIN_STEP 0.1
#define LOSSES_AIMED_AT 0.04
#define MAX_MARGIN_SPREADS 2.0

#define OVERRATED_RATE 0.15
#define EXACT_RATE 0.04
#define EXACT_MISFIT 0.85
#define INEXACT_MISFIT 0.4

/* The penalty stands still at one loss in eight, so losses from other causes don't raise it. */
#define PENALTY_UP_DB 1
#define PENALTY_DOWN_DB 0.15
#define MAX_PENALTY_DB 12.0

#define LOSSES_TO_BACK_OFF 2
#define FIRST_WAIT_FRAMES 2
#define FIRST_WAIT_UNPROVEN_FRAMES 15
#define MAX_WAIT_FRAMES 100

void link_measure(struct link *link, struct air *air, double gain_db, int64_t now_us)
{
    double elapsed_s = (double)(now_us - link->measured_us) / 1e6;
    link->latest_db = gain_db;
    link->measured_us = now_us;
    if (!link->measured) {
        link->measured = true;
        link->samples = 1;
        link->mean_db = gain_db;
        link->spread_db = air->spread_db;
        return;
    }

    double error_db = gain_db - link->mean_db;
    double limit_db = BELIEVABLE_DB + BELIEVABLE_SPREADS * link->spread_db;
    bool outlier = fabs(error_db) > limit_db;
    link->samples += link->samples < UINT16_MAX;
    if (outlier && error_db * link->outlier_db > 0) {
        /* Twice on one side is no fade: the vehicle has turned a corner. */
        link->mean_db += fabs(error_db) < fabs(link->outlier_db) ? error_db : link->outlier_db;
        outlier = false;
    } else {
        double rate = greater(clamp(elapsed_s / MEAN_TIME_S, 0.1, 0.5), 1.0 / link->samples);
        link->mean_db += rate * clamp(error_db, -limit_db, limit_db);
    }
    link->spread_db += SPREAD_RATE * (lesser(fabs(error_db), limit_db) - link->spread_db);
    link->outlier_db = outlier ? error_db : 0;
    air->spread_db += AIR_SPREAD_RATE * (link->spread_db - air->spread_db);
}

bool link_is_fresh(const struct link *link, int64_t now_us, uint32_t period_us)
{
    return link->measured && now_us - link->measured_us < period_us;
}

double link_cautious_db(const struct link *link, const struct air *air, bool fresh,
                        double estimate_db)
{
    if (!link->measured)
        return estimate_db - air->margin_spreads * ESTIMATE_SPREAD_DB - link->penalty_db;
    if (air->exact && fresh)
        return link->latest_db - (link->losses > 1 ? link->penalty_db : 0);
    return link->mean_db - air->margin_spreads * link->spread_db - link->penalty_db;
}

void air_note_upload(struct air *air, const struct link *link, bool telling, bool came)
{
    /* A station that may be mute, or whose gain never moves, says nothing about fading. */
    if (!link->ever_delivered || (link->measured && link->spread_db == 0))
        return;
    if (!air->exact || !telling)
        air->margin_spreads = clamp(air->margin_spreads + MARGIN_STEP * (!came - LOSSES_AIMED_AT),
                                    0, MAX_MARGIN_SPREADS);
    if (!telling)
        return;
    air->misfit += (air->exact ? EXACT_RATE : OVERRATED_RATE) * (!came - air->misfit);
    if (air->misfit > (air->exact ? INEXACT_MISFIT : EXACT_MISFIT)) {
        air->exact = !air->exact;
        air->misfit = 0;
    }
}

bool air_is_fickle(const struct air *air)
{
    return !air->exact && air->margin_spreads > 1;
}

static void back_off(struct link *link)
{
    double first = link->ever_delivered ? FIRST_WAIT_FRAMES : FIRST_WAIT_UNPROVEN_FRAMES;
    link->wait_frames =
        (uint32_t)lesser(first * pow(3, link->losses - LOSSES_TO_BACK_OFF), MAX_WAIT_FRAMES) + 1;
}

/* A retry is one upload: the station waits again until its report has come. */
void link_granted(struct link *link)
{
    if (link->losses >= LOSSES_TO_BACK_OFF)
        back_off(link);
}

void link_delivered(struct link *link)
{
    link->penalty_db = greater(link->penalty_db - PENALTY_DOWN_DB, 0);
    link->ever_delivered = true;
    link->losses = 0;
    link->wait_frames = 0;
}

bool link_lost(struct link *link)
{
    link->penalty_db = lesser(link->penalty_db + PENALTY_UP_DB, MAX_PENALTY_DB);
    if (link->losses < MAX_WAIT_FRAMES)
        link->losses++;
    if (link->losses >= LOSSES_TO_BACK_OFF)
        back_off(link);
    return link->losses >= LOSSES_TO_BACK_OFF;
}
