#include "lib/model/link.h"

#include "lib/util.h"

#define MEAN_TIME_S 0.4
#define SPREAD_RATE 0.1
#define SPREADS_OF_MARGIN 2.0
#define BELIEVABLE_DB 3.0 /* From the mean, plus three spreads. */

/* The penalty stands still at one loss in eleven, so losses from other causes don't raise it. */
#define PENALTY_UP_DB 1.5
#define PENALTY_DOWN_DB 0.15
#define MAX_PENALTY_DB 12.0

#define LOSSES_TO_BACK_OFF 2
#define FIRST_WAIT_FRAMES 2
#define FIRST_WAIT_UNPROVEN_FRAMES 15
#define MAX_WAIT_FRAMES 100

void link_measure(struct link *link, double gain_db, int64_t now_us)
{
    double elapsed_s = (double)(now_us - link->measured_us) / 1e6;
    link->latest_db = gain_db;
    link->measured_us = now_us;
    if (!link->measured) {
        link->measured = true;
        link->mean_db = gain_db;
        return;
    }

    double error_db = gain_db - link->mean_db;
    double limit_db = BELIEVABLE_DB + 3 * link->spread_db;
    bool outlier = fabs(error_db) > limit_db;
    if (outlier && error_db * link->outlier_db > 0) {
        /* Twice on one side is no fade: the vehicle has turned a corner. */
        link->mean_db += fabs(error_db) < fabs(link->outlier_db) ? error_db : link->outlier_db;
        outlier = false;
    } else {
        link->mean_db +=
            clamp(elapsed_s / MEAN_TIME_S, 0.1, 0.5) * clamp(error_db, -limit_db, limit_db);
    }
    link->spread_db += SPREAD_RATE * (lesser(fabs(error_db), limit_db) - link->spread_db);
    link->outlier_db = outlier ? error_db : 0;
}

double link_cautious_db(const struct link *link, double estimate_db)
{
    double gain_db =
        link->measured ? link->mean_db - SPREADS_OF_MARGIN * link->spread_db : estimate_db;
    return gain_db - link->penalty_db;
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
