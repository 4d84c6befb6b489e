/* Room in the tables, each sender's share of it, and the grid that finds tracks by place. */
#include "perception/tracker/core.h"

#include <string.h>

#define VIEW_KEPT_S 4.0 /* An object that is hidden for less keeps its id. */
#define GLIMPSE_KEPT_S 1.3
#define FETCHED_AHEAD 8L
#define FEW_TRACKS 8 /* The last quarter of the table is for senders with fewer. */

static bool expired(const struct tracker *tracker, double time_s, double kept_s)
{
    return fabs(tracker->now_s - time_s) > kept_s;
}

/* A free slot, or else that of the longest silent sender without views. */
static struct sender *spare_sender(struct tracker *tracker)
{
    struct sender *spare = NULL;
    for (uint32_t i = 0; i < tracker->sender_end; i++) {
        struct sender *sender = &tracker->senders[i];
        if (!sender->used)
            return sender;
        if (!sender->views && !sender->listing && !is_ours(sender) &&
            (!spare || sender->heard_s < spare->heard_s))
            spare = sender;
    }
    if (tracker->sender_end < tracker->params.max_senders)
        return &tracker->senders[tracker->sender_end++];
    return spare;
}

/* A station that takes the pole's id is not the pole. */
static uint64_t key_of(uint32_t station_id, enum tracker_source source)
{
    if (source == TRACKER_FROM_POINTS)
        return 3ULL << 32;
    return (source == TRACKER_FROM_POLE ? 2ULL : 1ULL) << 32 | station_id;
}

uint32_t sender_slot(const struct tracker *tracker, uint32_t station_id, enum tracker_source source)
{
    uint64_t key = key_of(station_id, source);
    uint32_t slot = 0;
    while (slot < tracker->sender_end && tracker->sender_keys[slot] != key)
        slot++;
    return slot;
}

struct sender *sender_for(struct tracker *tracker, uint32_t station_id, enum tracker_source source)
{
    uint32_t slot = sender_slot(tracker, station_id, source);
    if (slot < tracker->sender_end)
        return &tracker->senders[slot];
    struct sender *sender = spare_sender(tracker);
    if (!sender)
        return NULL;
    tracker->sender_keys[sender - tracker->senders] = key_of(station_id, source);
    *sender = (struct sender){
        .station_id = station_id,
        .source = source,
        .slot = (uint32_t)(sender - tracker->senders),
        .used = true,
        .period_s = 1,
        .trust = 1,
        .fresh = 1,
        .pace = {{1.5, 1.5}, {1.5, 1.5}},
        .drift_m2ps = DRIFT_M2PS,
        .slip_m2ps = DRIFT_M2PS,
        .roughness = {tracker->roughness[0], tracker->roughness[1]},
        .keeps_ids = source == TRACKER_FROM_POINTS ? 0 : 0.9,
        .noise = {1, 1},
    };
    return sender;
}

/* Along their chain, each view would be a cache miss that waits for the one before. */
void sender_fetch(const struct sender *sender)
{
    for (size_t i = 0; i < FETCHED_VIEWS && sender->first_views[i]; i++)
        fetch(sender->first_views[i], sizeof(struct view));
}

struct view *view_add(struct tracker *tracker, struct sender *sender)
{
    uint32_t room = tracker->params.max_tracks * VIEWS_PER_TRACK;
    if (sender->view_count >= VIEWS_PER_SENDER || sender->view_count >= room / 8)
        return NULL;
    struct view *view = tracker->free_views;
    if (view)
        tracker->free_views = view->next_of_track;
    else if (tracker->view_end < room)
        view = &tracker->views[tracker->view_end++];
    else
        return NULL;
    *view = (struct view){.sender = sender, .next_of_sender = sender->views};
    sender->views = view;
    sender->view_count++;
    return view;
}

struct track *track_add(struct tracker *tracker, struct sender *founder)
{
    uint32_t room = tracker->params.max_tracks;
    uint32_t share = (room + 7) / 8;
    if (is_ours(founder))
        share = room;
    else if (tracker->track_count >= room - room / 4 && share > FEW_TRACKS)
        share = FEW_TRACKS;
    if (tracker->track_count == room || founder->sole_count >= share)
        return NULL;
    struct track *track = tracker->free_tracks;
    if (track)
        tracker->free_tracks = track->next_in_cell;
    else
        track = &tracker->tracks[tracker->track_end++];
    *track = (struct track){.used = true, .ahead = {0, 1}};
    tracker->spoken[track - tracker->tracks].count = 0;
    tracker->track_count++;
    tracker->stats.tracks_started++;
    founder->sole_count++;
    return track;
}

/* Most objects that are listed once or twice are false, and would crowd the table. */
static double kept_s(const struct view *view)
{
    if (view->hits > 2 || view->track->established || view->beacon)
        return VIEW_KEPT_S + 2 * view->rest_s;
    return lesser(GLIMPSE_KEPT_S + 3 * view->sender->period_s, VIEW_KEPT_S);
}

static void sweep_views(struct tracker *tracker)
{
    tracker->free_views = NULL;
    for (uint32_t i = tracker->view_end; i-- > 0;) {
        struct view *view = &tracker->views[i];
        if (i >= 2 * FETCHED_AHEAD) {
            fetch(view - 2 * FETCHED_AHEAD, offsetof(struct view, part));
            __builtin_prefetch(view[-FETCHED_AHEAD].track);
            __builtin_prefetch(view[-FETCHED_AHEAD].sender);
        }
        tracker->view_tracks[i] = UINT32_MAX;
        if (!view->track || expired(tracker, view->state.time_s, kept_s(view))) {
            view->sender = NULL;
            view->track = NULL;
            view->next_of_track = tracker->free_views;
            tracker->free_views = view;
            continue;
        }
        if (view->track->views)
            groups_join(view->track->views->sender, view->sender);
        view->next_of_track = view->track->views;
        view->track->views = view;
        view->track->view_count++;
        tracker->view_tracks[i] = (uint32_t)(view->track - tracker->tracks);
        view->next_of_sender = view->sender->views;
        view->sender->views = view;
        if (view->sender->view_count < FETCHED_VIEWS)
            view->sender->first_views[view->sender->view_count] = view;
        view->sender->view_count++;
        judge_view(tracker, view);
    }
}

/* So that a track's views can be fetched together, which its chain does not allow. */
static void sort_views(struct tracker *tracker)
{
    for (uint32_t i = 0, first = 0; i < tracker->track_end; i++) {
        tracker->cursors[i] = first;
        first += tracker->tracks[i].view_count;
    }
    for (uint32_t i = 0; i < tracker->view_end; i++)
        if (tracker->view_tracks[i] != UINT32_MAX)
            tracker->by_track[tracker->cursors[tracker->view_tracks[i]]++] = &tracker->views[i];
}

/* Frees what has expired, empties the grid, and chains each view to its sender and its track. */
void tables_sweep(struct tracker *tracker)
{
    for (uint32_t i = 0; i < tracker->sender_end; i++) {
        struct sender *sender = &tracker->senders[i];
        sender->views = NULL;
        sender->group = sender;
        sender->view_count = sender->sole_count = sender->shared_count = sender->refuted_count = 0;
        if (expired(tracker, sender->heard_s, SENDER_KEPT_S)) {
            sender->used = false;
            tracker->sender_keys[i] = 0;
        }
    }
    for (uint32_t i = 0; i < tracker->track_end; i++) {
        tracker->tracks[i].views = NULL;
        tracker->tracks[i].view_count = 0;
    }
    sweep_views(tracker);
    sort_views(tracker);

    memset(tracker->cells, 0, sizeof tracker->cells);
    tracker->free_tracks = NULL;
    tracker->track_count = 0;
    for (uint32_t i = tracker->track_end; i-- > 0;) {
        struct track *track = &tracker->tracks[i];
        track->used = track->views || track->heir;
        if (track->used) {
            tracker->track_count++;
        } else {
            track->next_in_cell = tracker->free_tracks;
            tracker->free_tracks = track;
        }
        if (track->views && track->view_count == 1)
            track->views->sender->sole_count++;
    }
}

/* The shift keeps every place within reach of the centre positive. */
static unsigned cell_along(double from_centre_m)
{
    return (unsigned)(from_centre_m * (1 / GRID_CELL_M) + 65536);
}

static struct track **cell_at(struct tracker *tracker, unsigned column, unsigned row)
{
    return &tracker->cells[row % GRID_SIDE * GRID_SIDE + column % GRID_SIDE];
}

void grid_add(struct tracker *tracker, struct track *track)
{
    struct vec at = vec_sub(track->place, tracker->params.centre);
    struct track **cell = cell_at(tracker, cell_along(at.x), cell_along(at.y));
    track->next_in_cell = *cell;
    *cell = track;
}

size_t grid_near(struct tracker *tracker, struct vec centre, double radius_m)
{
    radius_m = lesser(radius_m, GRID_CELL_M * (GRID_SIDE - 2) / 2);
    struct vec at = vec_sub(centre, tracker->params.centre);
    unsigned left = cell_along(at.x - radius_m);
    unsigned right = cell_along(at.x + radius_m);
    unsigned top = cell_along(at.y + radius_m);
    size_t count = 0;
    for (unsigned row = cell_along(at.y - radius_m); row <= top; row++)
        for (unsigned column = left; column <= right; column++)
            for (struct track *t = *cell_at(tracker, column, row); t; t = t->next_in_cell)
                if (vec_square(vec_sub(t->place, centre)) <= square(radius_m))
                    tracker->near[count++] = t;
    return count;
}
