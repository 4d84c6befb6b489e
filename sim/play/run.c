#include "sim/play/run.h"

#include "lib/radio.h"
#include "sim/memory.h"
#include "sim/play/score.h"
#include "sim/world/chance.h"

#include <stdlib.h>
#include <string.h>

static bool hears_reports(const struct run *run)
{
    return run->link || run->policy->learn;
}

static bool start(struct run *run, struct fault *fault)
{
    run->memory = memory_zeroed(1, run->policy->memory_size);
    if (hears_reports(run))
        run->codec = memory_checked(codec_new());
    if (run->link)
        run->client = client_new(run->link, &run->settings, run->model->cams, run->codec);
    return !run->client || client_start_afresh(run->client, fault);
}

void run_release(struct run *run)
{
    if (run->link && !run->client)
        run->link->close(run->link);
    client_free(run->client);
    codec_free(run->codec);
    uploads_release(&run->uploads);
    perception_release(&run->perception);
    for (size_t i = 0; i <= MODEL_MAX_REPORT_DELAY; i++)
        free(run->parcels[i].bytes);
    free(run->memory);
}

static void pack(void *context, const uint8_t *bytes, size_t size)
{
    struct parcel *parcel = context;
    uint16_t header = (uint16_t)size;
    RESIZE(parcel->bytes, parcel->size + sizeof header + size);
    memcpy(parcel->bytes + parcel->size, &header, sizeof header);
    memcpy(parcel->bytes + parcel->size + sizeof header, bytes, size);
    parcel->size += sizeof header + size;
}

static void deliver(struct run *run, struct parcel *parcel)
{
    for (size_t at = 0; at < parcel->size;) {
        uint16_t size;
        memcpy(&size, parcel->bytes + at, sizeof size);
        const uint8_t *bytes = parcel->bytes + at + sizeof size;
        struct message message;
        if (run->link)
            run->link->send(run->link, PORT_PERCEPTION, bytes, size);
        else if (codec_decode(run->codec, bytes, size, &message) == DROP_NONE)
            run->policy->learn(run->memory, &message.report.report);
        at += sizeof size + size;
    }
    parcel->size = 0;
}

static bool post_report(struct run *run, uint64_t frame, struct parcel *parcel, struct fault *fault)
{
    const struct cmass_report *report = perception_report(&run->perception, frame, fault);
    return report && (codec_send_report(run->codec, report, CODEC_MAX_DATAGRAM, pack, parcel) ||
                      fault_at(fault, NULL, 0, "a detection has too many pairs for one datagram"));
}

static void grant_here(struct run *run, const struct view *view, size_t offer, uint32_t cost_hz)
{
    struct pull grant = {
        .station_id = view->offers[offer].beacon->station_id,
        .bandwidth_hz = cost_hz,
        .payload_bytes = view->payload_bytes,
        .has_region = true,
    };
    if (view->band_hz > 0) {
        uint64_t guard_us = view->params->guard_us;
        grant.bandwidth_hz = view->band_hz;
        grant.duration_us =
            (uint32_t)(cost_hz * (radio_upload_us(view->params) + guard_us) / view->band_hz -
                       guard_us);
    }
    uploads_grant(&run->uploads, &grant);
    uploads_ask(&run->uploads, grant.station_id);
}

static void pick_here(struct run *run, const struct view *view, const void *survey)
{
    const struct truth *truth = run->uploads.truth;
    uint32_t granted_hz[VIEW_MAX_OFFERS];
    memset(granted_hz, 0, view->offer_count * sizeof *granted_hz);
    struct turn turn = {
        .view = view,
        .survey = survey,
        .truth = run->policy->oracle ? truth : NULL,
        .memory = run->memory,
        .luck = chance_of(run->model->seed, CHANCE_POLICY, truth->frame),
        .left_hz = run->budget_hz,
        .grants_left = view->params->max_grants ? view->params->max_grants : view->offer_count,
        .granted_hz = granted_hz,
    };
    run->policy->pick(&turn);

    for (size_t i = 0; i < view->offer_count; i++)
        if (granted_hz[i] > 0)
            grant_here(run, view, i, granted_hz[i]);
}

static void pick_slots_here(struct run *run, const struct view *view, const void *survey)
{
    struct offer offers[VIEW_MAX_OFFERS];
    struct view priced = *view;
    priced.offers = memcpy(offers, view->offers, view->offer_count * sizeof *offers);
    view_price(&priced, run->budget_hz);
    pick_here(run, &priced, survey);
}

static bool ask_daemon(struct run *run, const struct study *survey, uint64_t *frame,
                       struct fault *fault)
{
    if (run->link->scheduler)
        study_set(run->link->scheduler, survey ? survey : &run->policy->study);
    run->budget_sent |= run->budget_hz != run->settings.radio.bandwidth_hz;
    if (run->budget_sent)
        client_send_budget(run->client, run->budget_hz);
    return client_play_frame(run->client, &run->uploads, run->tally, frame, fault);
}

static uint64_t track_memory_frames(const struct run *run)
{
    return (uint64_t)ceil(run->model->track_memory_s * 1e6 / run->settings.params.period_us - 1e-9);
}

bool run_frame(struct run *run, const struct truth *truth, const struct view *view,
               const void *survey, uint32_t budget_hz, struct fault *fault)
{
    if (!run->memory && !start(run, fault))
        return false;
    uint64_t played = (uint64_t)run->tally->sums[SUM_FRAMES];
    struct parcel *parcel = &run->parcels[played % (run->model->report_delay + 1)];
    deliver(run, parcel);

    uint64_t frame = truth->frame;
    run->budget_hz = budget_hz;
    uploads_begin(&run->uploads, truth, &run->settings.params);
    if (run->policy->pick)
        (run->settings.params.sharing == CMASS_TIME ? pick_slots_here : pick_here)(run, view,
                                                                                   survey);
    else if (run->link && !ask_daemon(run, survey, &frame, fault))
        return false;

    if (run->policy->object_level)
        perception_collect(&run->perception, truth);
    else
        perception_fuse(&run->perception, &run->uploads, track_memory_frames(run));
    score_frame(run->tally, &run->uploads, &run->perception);
    return !hears_reports(run) || post_report(run, frame, parcel, fault);
}
