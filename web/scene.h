/* The junction from above, as the JSON that web/marks.js reads. Positions are local. */
#ifndef WEB_SCENE_H
#define WEB_SCENE_H

#include "lib/coverage.h"
#include "lib/region.h"

#include <stdio.h>

/* The page knows these by number: append, and don't reorder. */
enum scene_state {
    SCENE_COV,       /* Offers its sensor. One with a grant is drawn as granted. */
    SCENE_USER,      /* The vehicle that fuses the data. */
    SCENE_BEACONING, /* Known from its beacons, but offers no sensor. */
    SCENE_SEEN,      /* An object that is detected. */
    SCENE_MISSED,    /* An object in the region that is not; only a simulator knows of these. */
    SCENE_PREDICTED, /* A track that the last report did not have. */
    SCENE_OUTSIDE,   /* An object outside the region. */
    SCENE_STALE,     /* A track of which there is no news, where it was last detected. */
};

#define SCENE_WHY_SIZE 200

struct scene_actor {
    uint64_t id;      /* Of the station, or of the track. */
    const char *name; /* Shown in its place, unless NULL. */
    enum cmass_kind kind;
    enum scene_state state;
    struct footprint footprint;
    char why[SCENE_WHY_SIZE]; /* It is missed, stale or not granted. May be empty. */
    bool uploads_only;        /* An object that no list holds, where there are lists. */
};

struct scene_grant {
    uint32_t station_id;
    uint32_t bandwidth_hz;
    const struct cmass_region *local_region; /* Drawn if it is tiles. May be NULL. */
    double share; /* Of the channel or link; under the ideal profile, of the budget. */
    uint32_t bytes;
    size_t packets; /* ITS-G5 */
    uint32_t mcs;   /* Sidelink */
    bool lost;      /* Only a simulator knows so soon. */
};

struct scene {
    uint64_t frame;
    double time_s;
    const struct region *region; /* NULL while there is none. */
    struct vec antenna;
    uint32_t budget_hz;
    enum cmass_profile profile;
    enum cmass_sharing sharing;
    uint64_t delivered; /* Uploads, since the start. */
    uint64_t lost;
    const struct scene_actor *actors;
    size_t actor_count;
    const struct scene_grant *grants;
    size_t grant_count;
    const struct cmass *scheduler;   /* For where it expects newcomers. May be NULL. */
    const struct coverage *coverage; /* May be NULL. */
};

/* What stays from frame to frame. */
struct scene_site {
    const char *title; /* Any text. */
    double period_s;
    const struct cmass_outline *buildings;
    size_t building_count;
    struct vec low; /* Buildings far from this box are left out. */
    struct vec high;
};

/* Each writes one object on one line, which is safe within an HTML <script>. */
void scene_write(FILE *out, const struct scene *scene);
void scene_write_site(FILE *out, const struct scene_site *site);

#endif
