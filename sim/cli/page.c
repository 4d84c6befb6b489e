#include "sim/cli/page.h"

#include "sim/cli/missed.h"
#include "sim/memory.h"
#include "sim/output.h"
#include "web/replay.h"

#include <stdlib.h>
#include <string.h>

struct page {
    struct replay_page replay;
    char title[2 * LABEL_SIZE];
    struct scene_actor *actors;
    struct scene_grant *grants;
};

static size_t shown_policy(const struct experiment *experiment)
{
    for (size_t i = 0; i < experiment->grid.policy_count; i++) {
        struct settings settings;
        struct fault fault;
        const struct policy *policy =
            experiment_policy(experiment, experiment->grid.labels[i], &settings, &fault);
        if (policy && policy_is_daemons(policy) && !policy_is_study(policy))
            return i;
    }
    return 0;
}

struct page *page_open(const char *path, const struct experiment *experiment, size_t *run,
                       struct fault *fault)
{
    const struct grid *grid = &experiment->grid;
    size_t policy = shown_policy(experiment);
    *run = grid_index(grid, (struct cell){.policy = policy});

    FILE *file = output_open(path, fault);
    if (!file)
        return NULL;
    struct page *page = NEW(struct page, 1);
    char band[32] = "an unlimited band";
    if (isfinite(grid->budgets.values[0]))
        snprintf(band, sizeof band, "%g %s", grid->budgets.values[0],
                 budget_names(grid->unit)->unit);
    snprintf(page->title, sizeof page->title, "%.100s: %s on %s", basename(experiment->trace_path),
             grid->labels[policy], band);
    struct scene_site site = {
        .title = page->title,
        .period_s = experiment->settings.params.period_us / 1e6,
        .buildings = experiment->buildings.outlines,
        .building_count = experiment->buildings.count,
    };
    page->replay = replay_page_begin(file, &site);
    return page;
}

static struct scene_actor actor_of(const struct run *run, size_t body)
{
    const struct truth *truth = run->uploads.truth;
    const struct road_user *user = truth->road_users[body];
    struct scene_actor actor = {user->id, user->name, user->kind, SCENE_OUTSIDE,
                                .footprint = truth->bodies[body]};
    if (body < truth->object_count && truth->objects[body].weight > 0)
        actor.state = run->perception.sightings[body].detected ? SCENE_SEEN : SCENE_MISSED;
    for (size_t i = 0; i < truth->station_count; i++) {
        const struct station *station = &truth->stations[i];
        if (station->road_user_id != user->id)
            continue;
        actor.id = station->beacon.station_id;
        actor.state = station->own                    ? SCENE_USER
                      : station->beacon.shares_sensor ? SCENE_COV
                                                      : SCENE_BEACONING;
    }
    if (actor.state == SCENE_SEEN && run->listing.on && !run->listing.held[body]) {
        actor.uploads_only = true;
        for (size_t i = 0; i < truth->station_count; i++)
            actor.uploads_only &= !truth->stations[i].own || !truth->stations[i].detects[body];
    }
    if (actor.state == SCENE_MISSED)
        missed_explain(run, body, actor.why, sizeof actor.why);
    return actor;
}

static struct scene_grant grant_of(const struct run *run, const struct transmission *sent)
{
    size_t station = (size_t)(sent->station - run->uploads.truth->stations);
    const struct upload *upload = &run->uploads.by_station[station];
    bool ideal = run->settings.params.profile == CMASS_PROFILE_IDEAL;
    return (struct scene_grant){
        sent->grant.station_id,
        upload->spectrum_hz,
        &upload->region,
        .share = ideal ? (double)upload->spectrum_hz / run->budget_hz : sent->channel_use,
        .bytes = sent->grant.payload_bytes,
        .packets = sent->grant.burst_count,
        .mcs = sent->grant.mcs,
        .lost = !uploads_delivered(&run->uploads, station),
    };
}

void page_add(struct page *page, const struct run *run, const struct trace_frame *traffic)
{
    const struct truth *truth = run->uploads.truth;
    const double *sums = run->tally->sums;
    struct scene scene = {
        .frame = truth->frame,
        .time_s = traffic->time_s,
        .region = truth->has_user ? &truth->region : NULL,
        .antenna = truth->antenna,
        .budget_hz = run->budget_hz,
        .profile = run->settings.params.profile,
        .sharing = run->settings.params.sharing,
        .delivered = (uint64_t)(sums[SUM_GRANTS] - sums[SUM_UNDELIVERED]),
        .lost = (uint64_t)sums[SUM_UNDELIVERED],
        .actors = RESIZE(page->actors, truth->body_count),
        .actor_count = truth->body_count,
        .grants = RESIZE(page->grants, run->uploads.grants),
        .scheduler = run->link ? run->link->scheduler : NULL,
    };
    for (size_t i = 0; i < truth->body_count; i++)
        page->actors[i] = actor_of(run, i);
    for (size_t i = 0; i < run->uploads.grants; i++) {
        const struct transmission *sent = &run->uploads.transmissions[i];
        if (sent->station && run->uploads.by_station[sent->station - truth->stations].granted)
            page->grants[scene.grant_count++] = grant_of(run, sent);
    }
    replay_page_add(&page->replay, &scene);
}

void page_close(struct page *page)
{
    replay_page_end(&page->replay);
    free(page->actors);
    free(page->grants);
    free(page);
}
