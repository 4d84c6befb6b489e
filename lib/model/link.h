/* What a station's beacons and uploads tell about its link: how to price it, and when to wait. */
#ifndef LIB_MODEL_LINK_H
#define LIB_MODEL_LINK_H

#include <stdbool.h>
#include <stdint.h>

struct link {
    bool measured; /* The three figures below hold. */
    int64_t measured_us;
    double latest_db;
    double mean_db;
    double spread_db;  /* The mean distance of a measurement from mean_db. */
    double outlier_db; /* How far the last was from mean_db, if it was too far to believe. */

    double penalty_db; /* The margin that lost uploads have earned. */
    bool ever_delivered;
    uint32_t losses;      /* In a row. */
    uint32_t wait_frames; /* Until it is tried again. */
};

void link_measure(struct link *link, double gain_db, int64_t now_us);

/* The gain that an upload can count on. estimate_db stands in where none was measured. */
double link_cautious_db(const struct link *link, double estimate_db);

void link_granted(struct link *link);
void link_delivered(struct link *link);

/* Returns whether the station is now backed off. */
bool link_lost(struct link *link);

#endif
