/* What beacons and uploads tell about the links: how to price one, and when to wait. */
#ifndef LIB_MODEL_LINK_H
#define LIB_MODEL_LINK_H

#include <stdbool.h>
#include <stdint.h>

/* What holds for all links of a site. All zero is a site that has lost no upload yet. */
struct air {
    double spread_db;      /* Of a usual link; a new one starts with it. */
    double margin_spreads; /* How many of its spreads a link is priced below its mean. */
    /*
     * Where a beacon's gain is that of the upload, smoothing it only does harm. That shows when the
     * uploads priced above a fresh gain are all lost, and holds while those priced at it come.
     */
    bool exact;
    double misfit; /* The share lost of the first sort or, while `exact`, of the second. */
};

struct link {
    bool measured; /* The figures below hold. */
    int64_t measured_us;
    uint32_t samples;
    double latest_db;
    double mean_db;
    double spread_db;  /* The mean distance of a measurement from mean_db. */
    double outlier_db; /* How far the last was from mean_db, if it was too far to believe. */

    double penalty_db; /* The margin that lost uploads have earned. */
    bool ever_delivered;
    uint32_t losses;      /* In a row. */
    uint32_t wait_frames; /* Until it is tried again. */
};

void link_measure(struct link *link, struct air *air, double gain_db, int64_t now_us);

/* Whether it was measured since the last frame. Only such a gain can be exact. */
bool link_is_fresh(const struct link *link, int64_t now_us, uint32_t period_us);

/* The gain that an upload can count on. estimate_db stands in where none was measured. */
double link_cautious_db(const struct link *link, const struct air *air, bool fresh,
                        double estimate_db);

void link_granted(struct link *link);
void link_delivered(struct link *link);

/* Returns whether the station is now backed off. */
bool link_lost(struct link *link);

/* Before the link hears of it. A telling upload is of the sort that `misfit` counts. */
void air_note_upload(struct air *air, const struct link *link, bool telling, bool came);

/* Whether uploads are lost to fades that no beacon foretells, so that more margin would help. */
bool air_is_fickle(const struct air *air);

#endif
