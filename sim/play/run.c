#include "sim/play/run.h"

#include "sim/memory.h"
#include "sim/play/baseline.h"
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
    listing_release(&run->listing);
    uploads_release(&run->uploads);
    perception_release(&run->perception);
    for (size_t i = 0; i <= MODEL_MAX_REPORT_DELAY; i++)
        free(run->parcels[i].bytes);
    free(run->memory);
    free(run->gates.closed);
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
    const struct cmass_report *report =
        perception_report(&run->perception, frame, !run->model->no_replay, fault);
    return report && (codec_send_report(run->codec, report, CODEC_MAX_DATAGRAM, pack, parcel) ||
                      fault_at(fault, NULL, 0, "a detection has too many pairs for one datagram"));
}

static void pick_here(struct run *run, const struct view *view, const void *survey)
{
    const struct truth *truth = run->uploads.truth;
    struct turn turn = {
        .survey = survey,
        .truth = run->policy->oracle ? truth : NULL,
        .listed = run->policy->oracle ? run->listing.held : NULL,
        .memory = run->memory,
        .luck = chance_of(run->model->seed, CHANCE_POLICY, truth->frame),
    };
    baseline_play(run->policy, turn, view, &run->settings, &run->gates, &run->uploads);
}

static bool ask_daemon(struct run *run, const struct study *survey, uint64_t *frame,
                       struct fault *fault)
{
    struct study study = survey ? *survey : run->policy->study;
    if (run->model->throughput_known && radio_learns_throughput(&run->settings.params)) {
        study.throughput_db = baseline_throughput_db;
        study.context = &run->uploads;
    }
    if (run->link->scheduler)
        study_set(run->link->scheduler, &study);
    else if (study.throughput_db)
        return fault_at(fault, NULL, 0, "--throughput-known can't reach a real cmassd");
    run->budget_sent |= run->budget_hz != run->settings.radio.bandwidth_hz;
    if (run->budget_sent)
        client_send_budget(run->client, run->budget_hz);
    return client_play_frame(run->client, &run->uploads, run->tally, frame, fault);
}

static uint64_t track_memory_frames(const struct run *run)
{
    return (uint64_t)ceil(run->model->track_memory_s * 1e6 / run->settings.params.period_us - 1e-9);
}

static struct parcel *parcel_of(struct run *run)
{
    uint64_t played = (uint64_t)run->tally->sums[SUM_FRAMES];
    return &run->parcels[played % (run->model->report_delay + 1)];
}

bool run_send(struct run *run, const struct truth *truth, const struct view *view,
              const void *survey, uint32_t budget_hz, struct fault *fault)
{
    if (!run->memory && !start(run, fault))
        return false;
    deliver(run, parcel_of(run));

    run->frame = truth->frame;
    run->budget_hz = budget_hz;
    uploads_begin(&run->uploads, truth, &run->settings, budget_hz);
    listing_collect(&run->listing, truth, &run->model->lists, run->settings.params.period_us);
    if (run->policy->pick)
        pick_here(run, view, survey);
    else if (run->link && !ask_daemon(run, survey, &run->frame, fault))
        return false;
    uploads_carry(&run->uploads);
    return true;
}

bool run_fuse(struct run *run, struct fault *fault)
{
    const struct truth *truth = run->uploads.truth;
    struct parcel *parcel = parcel_of(run);
    if (run->policy->object_level && !run->model->lists.beside_uploads)
        perception_collect(&run->perception, truth);
    else
        perception_fuse(&run->perception, &run->uploads, &run->listing, track_memory_frames(run));
    score_frame(run->tally, &run->uploads, &run->perception);
    return !hears_reports(run) || post_report(run, run->frame, parcel, fault);
}

bool run_frame(struct run *run, const struct truth *truth, const struct view *view,
               const void *survey, uint32_t budget_hz, struct fault *fault)
{
    return run_send(run, truth, view, survey, budget_hz, fault) && run_fuse(run, fault);
}
