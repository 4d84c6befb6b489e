#include "web/live.h"

#include "lib/base/util.h"
#include "lib/inspect.h"
#include "web/assets.h"
#include "web/scene.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_PREDICTION_S 1.5

static bool write_page(FILE *out, const struct live_source *source)
{
    (void)source;
    fputs(ASSET_PAGE_HTML, out);
    fputs("<link rel=\"stylesheet\" href=\"map.css\">\n<script src=\"map.js\"></script>\n", out);
    return true;
}

static bool write_style(FILE *out, const struct live_source *source)
{
    (void)source;
    return fputs(ASSET_MAP_CSS, out) >= 0;
}

static bool write_script(FILE *out, const struct live_source *source)
{
    (void)source;
    return fprintf(out, "%s%s", ASSET_MAP_JS, ASSET_LIVE_JS) >= 0;
}

static bool write_site(FILE *out, const struct live_source *source)
{
    struct frame_view frame = inspect_frame(source->scheduler);
    const struct cmass_params *params = inspect_params(source->scheduler);
    struct vec centre = {params->unit.east_m, params->unit.north_m};
    if (inspect_schedule(source->scheduler))
        centre = frame.has_region ? frame.region.centre : frame.antenna;
    char title[32];
    snprintf(title, sizeof title, "cmassd, site %" PRIu32, source->site_id);
    scene_write_site(out, &(struct scene_site){.title = title,
                                               .period_s = params->period_us / 1e6,
                                               .buildings = source->buildings,
                                               .building_count = source->building_count,
                                               .low = centre,
                                               .high = centre});
    return true;
}

static size_t list_stations(const struct cmass *scheduler, struct scene_actor *actors)
{
    size_t count = 0;
    struct station_view station;
    for (size_t slot = 0; slot < inspect_params(scheduler)->max_stations; slot++) {
        if (!inspect_station(scheduler, slot, &station) || !station.beacons)
            continue;
        enum verdict verdict = station.decision.verdict;
        enum scene_state state = station.shares_sensor ? SCENE_COV : SCENE_BEACONING;
        struct scene_actor *actor = &actors[count++];
        *actor = (struct scene_actor){.id = station.station_id,
                                      .kind = CMASS_KIND_VEHICLE,
                                      .state = verdict == VERDICT_OWN_SENSOR ? SCENE_USER : state,
                                      .footprint = station.footprint};
        snprintf(actor->why, sizeof actor->why, "%s", verdict_sentence(verdict));
        size_t length = strlen(actor->why);
        if (station.uploads.delivered || station.uploads.lost)
            snprintf(actor->why + length, sizeof actor->why - length,
                     "; %" PRIu64 " of its uploads came, and %" PRIu64 " did not",
                     station.uploads.delivered, station.uploads.lost);
    }
    return count;
}

/* Reports may all be late, so a track is judged against the newest of them. */
static enum scene_state state_of(const struct live_source *source, const struct frame_view *frame,
                                 const struct track_view *track, double period_s)
{
    double unseen_s = ((double)frame->reported_frame - (double)track->detected_frame) * period_s;
    if (source->reports_stopped || !frame->has_report || unseen_s > LONGEST_PREDICTION_S)
        return SCENE_STALE;
    if (track->weight <= 0)
        return SCENE_OUTSIDE;
    return unseen_s > 0 ? SCENE_PREDICTED : SCENE_SEEN;
}

static size_t list_tracks(const struct live_source *source, const struct frame_view *frame,
                          struct scene_actor *actors)
{
    const struct cmass_params *params = inspect_params(source->scheduler);
    uint64_t now = inspect_schedule(source->scheduler)->frame;
    double period_s = params->period_us / 1e6;
    size_t count = 0;
    struct track_view track;
    bool has_lists = coverage_sources(source->scheduler).listing > 0;
    for (size_t slot = 0; slot < params->max_tracks; slot++) {
        if (!inspect_track(source->scheduler, slot, &track) || track.is_station)
            continue;
        enum scene_state state = state_of(source, frame, &track, period_s);
        struct scene_actor *actor = &actors[count++];
        *actor = (struct scene_actor){.id = track.track_id,
                                      .kind = track.kind,
                                      .state = state,
                                      .footprint =
                                          state == SCENE_STALE ? track.detected : track.footprint};
        actor->uploads_only =
            has_lists && state == SCENE_SEEN && coverage_is_uploads_only(source->scheduler, slot);
        if (state == SCENE_STALE || state == SCENE_PREDICTED)
            snprintf(actor->why, sizeof actor->why, "last detected %.1f s ago",
                     (double)(now - track.detected_frame) * period_s);
    }
    return count;
}

static void list_grants(const struct cmass_schedule *schedule, enum cmass_profile profile,
                        struct scene_grant *grants)
{
    double spent = 0;
    for (size_t i = 0; i < schedule->grant_count; i++)
        spent += schedule->grants[i]->share;
    double scale = profile == CMASS_PROFILE_IDEAL ? 1 : schedule->channel_use / spent;
    for (size_t i = 0; i < schedule->grant_count; i++) {
        const struct cmass_grant *grant = schedule->grants[i];
        grants[i] = (struct scene_grant){grant->station_id,
                                         grant->bandwidth_hz,
                                         grant->local_region,
                                         .share = scale * grant->share,
                                         .bytes = grant->payload_bytes,
                                         .packets = grant->burst_count,
                                         .mcs = grant->mcs};
    }
}

static void write_frame(FILE *out, const struct live_source *source, struct scene_actor *actors,
                        struct scene_grant *grants, const struct coverage *coverage)
{
    const struct cmass *scheduler = source->scheduler;
    const struct cmass_schedule *schedule = inspect_schedule(scheduler);
    struct frame_view frame = inspect_frame(scheduler);
    size_t count = list_stations(scheduler, actors);
    count += list_tracks(source, &frame, actors + count);
    const struct cmass_params *params = inspect_params(scheduler);
    list_grants(schedule, params->profile, grants);
    scene_write(out, &(struct scene){.frame = schedule->frame,
                                     .time_s = (double)schedule->time_us / 1e6,
                                     .region = frame.has_region ? &frame.region : NULL,
                                     .antenna = frame.antenna,
                                     .budget_hz = schedule->budget_hz,
                                     .profile = params->profile,
                                     .sharing = params->sharing,
                                     .delivered = frame.uploads.delivered,
                                     .lost = frame.uploads.lost,
                                     .actors = actors,
                                     .actor_count = count,
                                     .grants = grants,
                                     .grant_count = schedule->grant_count,
                                     .scheduler = scheduler,
                                     .coverage = coverage});
}

static bool write_scene(FILE *out, const struct live_source *source)
{
    const struct cmass_schedule *schedule = inspect_schedule(source->scheduler);
    if (!schedule)
        return fputs("null\n", out) >= 0;
    struct frame_view frame = inspect_frame(source->scheduler);
    struct scene_actor *actors = malloc((frame.vehicles + frame.objects + 1) * sizeof *actors);
    struct scene_grant *grants = malloc((schedule->grant_count + 1) * sizeof *grants);
    struct coverage *coverage = coverage_survey(source->scheduler);
    bool has_memory = actors && grants && coverage;
    if (has_memory)
        write_frame(out, source, actors, grants, coverage);
    free(coverage);
    free(actors);
    free(grants);
    return has_memory;
}

static const struct route {
    const char *path;
    const char *content_type;
    bool (*write)(FILE *out, const struct live_source *source);
} ROUTES[] = {
    {"/", "text/html; charset=utf-8", write_page},
    {"/map.css", "text/css; charset=utf-8", write_style},
    {"/map.js", "text/javascript; charset=utf-8", write_script},
    {"/site.json", "application/json", write_site},
    {"/scene.json", "application/json", write_scene},
};

static void render(const struct route *route, const struct live_source *source,
                   struct live_document *document)
{
    *document = (struct live_document){.content_type = route->content_type};
    FILE *out = open_memstream(&document->body, &document->size);
    if (!out)
        return;
    bool written = route->write(out, source) && !ferror(out);
    if (fclose(out) != 0 || !written) {
        free(document->body);
        document->body = NULL;
    }
}

bool live_get(const struct live_source *source, const char *path, struct live_document *document)
{
    for (size_t i = 0; i < COUNT_OF(ROUTES); i++) {
        if (strcmp(path, ROUTES[i].path) == 0) {
            render(&ROUTES[i], source, document);
            return true;
        }
    }
    return false;
}
