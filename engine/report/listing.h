/* What the reports share: the scheduler's tables in the order of their ids. */
#ifndef ENGINE_REPORT_LISTING_H
#define ENGINE_REPORT_LISTING_H

#include "engine/core.h"
#include "engine/report/report.h"
#include "lib/inspect.h"

struct listed {
    uint64_t id;
    size_t slot;
};

/* Each lasts as long as the writer. When memory runs out the count is 0, and the writer fails. */
size_t list_stations(const struct engine *engine, struct writer *writer, struct listed **stations);
size_t list_tracks(const struct engine *engine, struct writer *writer, struct listed **tracks);

/* By pair, and then by track. */
size_t list_joints(const struct engine *engine, struct writer *writer, struct joint_view **joints);

/* The end of the run of one pair's entries that starts at `first`. */
size_t joints_of_pair_end(const struct joint_view *joints, size_t count, size_t first);

/* Writes the tracks of that run as "track_ids". */
void write_joint_tracks(const struct joint_view *joints, size_t first, size_t end,
                        struct writer *writer);

/* Writes the sorted track ids as a list. */
void write_track_ids(const char *name, uint64_t *track_ids, size_t count, struct writer *writer);

/* The station's grant in the last Schedule, or NULL. It holds until the codec decodes again. */
const struct pull *find_grant(const struct engine *engine, uint32_t station_id);
void write_grant(const struct pull *grant, struct writer *writer);

static inline bool has_tile(const struct cmass_region *region, uint64_t tile)
{
    return region->mask[tile / 8] >> tile % 8 & 1;
}

/* "cost_hz": null if no bandwidth would do. */
void write_cost(uint32_t cost_hz, struct writer *writer);

/* "source": where the station's pull requests go. */
void write_source(const struct engine *engine, uint32_t station_id, struct writer *writer);

#endif
