#include "sim/cli/missed.h"

#include "lib/inspect.h"

#include <stdio.h>

/* Where evidence on an object can go astray, from the last step back to the first. */
enum step {
    STEP_UPLOAD,
    STEP_TILES,
    STEP_GRANT,
    STEP_COUNT,
};

/* The evidence that went astray at one step, and the station that had the most of it. */
struct astray {
    int64_t evidence;
    int32_t most;
    size_t station;
};

static void add(struct astray *astray, size_t station, int32_t evidence)
{
    astray->evidence += evidence;
    if (evidence > astray->most)
        *astray = (struct astray){astray->evidence, evidence, station};
}

/* Returns the evidence that was fused. */
static int64_t follow_evidence(const struct uploads *uploads, size_t object, struct astray *steps)
{
    int64_t fused = 0;
    for (size_t i = 0; i < uploads->truth->station_count; i++) {
        const struct upload *upload = &uploads->by_station[i];
        int32_t asked_for = upload->evidence[object];
        add(&steps[STEP_TILES], i, uploads->truth->stations[i].evidence[object] - asked_for);
        if (uploads_delivered(uploads, i))
            fused += asked_for;
        else
            add(&steps[upload->granted ? STEP_UPLOAD : STEP_GRANT], i, asked_for);
    }
    return fused;
}

static const char *name_of(const struct truth *truth, const struct station *station)
{
    for (size_t i = 0; i < truth->body_count; i++)
        if (truth->road_users[i]->id == station->road_user_id)
            return truth->road_users[i]->name;
    return "a CoV";
}

/* Only a scheduler in this process can be asked. */
static const char *why_not_granted(const struct run *run, const struct station *station)
{
    const struct cmass *scheduler = run->link ? run->link->scheduler : NULL;
    int slot = scheduler ? inspect_station_slot(scheduler, station->beacon.station_id) : -1;
    struct station_view view;
    return slot >= 0 && inspect_station(scheduler, (size_t)slot, &view)
               ? verdict_sentence(view.decision.verdict)
               : NULL;
}

static bool is_in_lost_list(const struct truth *truth, size_t object)
{
    for (size_t i = 0; i < truth->station_count; i++)
        if (truth->stations[i].lists && truth->stations[i].detects[object])
            return true;
    return false;
}

void missed_explain(const struct run *run, size_t object, char *text, size_t size)
{
    static const char *const faults[STEP_COUNT] = {
        [STEP_UPLOAD] = "its upload was lost",
        [STEP_TILES] = "its tiles did not hold all of it",
        [STEP_GRANT] = "was not granted",
    };
    const struct truth *truth = run->uploads.truth;
    struct astray steps[STEP_COUNT] = {0};
    int64_t evidence = follow_evidence(&run->uploads, object, steps);

    /* The blame is on the first step with whose evidence it would have been detected. */
    enum step step = 0;
    while (step < STEP_COUNT && (evidence += steps[step].evidence) < EVIDENCE_ENOUGH)
        step++;
    if (is_in_lost_list(truth, object)) {
        snprintf(text, size, "a vehicle detects it alone, but its list was lost");
    } else if (step == STEP_COUNT) {
        snprintf(text, size, "%s",
                 evidence > 0 ? "all sensors together have too few points on it"
                              : "no sensor sees it");
    } else if (run->policy->object_level) {
        snprintf(text, size, "no sensor detects it alone");
    } else {
        const struct station *station = &truth->stations[steps[step].station];
        const char *verdict = step == STEP_GRANT ? why_not_granted(run, station) : NULL;
        snprintf(text, size, "%s sees it%s, but %s%s%s", name_of(truth, station),
                 steps[step].most < EVIDENCE_ENOUGH ? " in part" : "", faults[step],
                 verdict ? ": " : "", verdict ? verdict : "");
    }
}
