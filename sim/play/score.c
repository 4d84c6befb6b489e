#include "sim/play/score.h"

static void score_uploads(double *sums, const struct uploads *uploads)
{
    sums[SUM_GRANTS] += (double)uploads->grants;
    sums[SUM_UNDELIVERED] += (double)uploads->grants;
    sums[SUM_SPECTRUM_HZ] += uploads->spectrum_hz;
    sums[SUM_SECONDS] += uploads->params->period_us / 1e6;
    for (size_t i = 0; i < uploads->grants; i++) {
        sums[SUM_CHANNEL_USE] += uploads->transmissions[i].channel_use;
        sums[SUM_ILLEGAL] += uploads->transmissions[i].broken != NULL;
    }
    for (size_t i = 0; i < uploads->truth->station_count; i++) {
        if (uploads->truth->stations[i].own)
            continue;
        sums[SUM_COVS]++;
        sums[SUM_BYTES] += uploads_sent(uploads, i) ? uploads->by_station[i].payload_bytes : 0;
        sums[SUM_UNDELIVERED] -= uploads_delivered(uploads, i);
    }
}

/* One that is never found counts with its whole stay, or a policy would gain by missing it. */
static void score_arrival(double *sums, const struct object *object, struct sighting *sighting,
                          double period_s)
{
    if (!sighting->counted) {
        sighting->counted = true;
        sighting->awaited = sums[SUM_FRAMES] > 0;
        sums[SUM_ARRIVALS] += sighting->awaited;
        sums[SUM_MISSED] += sighting->awaited;
    }
    if (!sighting->awaited)
        return;
    if (object->detectable && !sighting->findable) {
        sighting->findable = true;
        sums[SUM_FINDABLE]++;
    }
    if (sighting->detected) {
        sighting->awaited = false;
        sums[SUM_MISSED]--;
        return;
    }
    sums[SUM_UNSEEN_S] += period_s;
    sums[SUM_LATE_S] += sighting->findable ? period_s : 0;
}

static void score_kind(double *sums, enum cmass_kind kind, struct span object)
{
    enum sum weight = kind == CMASS_KIND_PEDESTRIAN ? SUM_PEDESTRIAN_WEIGHT
                      : kind == CMASS_KIND_CYCLIST  ? SUM_CYCLIST_WEIGHT
                                                    : SUM_VEHICLE_WEIGHT;
    sums[weight] += object.weight;
    sums[weight + 1] += object.seen;
}

/* Unlimited uploads are lost by chance like any others. */
static void score_sources(double *sums, const struct truth *truth, size_t object,
                          const struct perception *perception)
{
    bool own = false;
    int32_t evidence = 0;
    for (const struct station *one = truth->stations; one < truth->stations + truth->station_count;
         one++) {
        own |= one->own && one->evidence[object] >= EVIDENCE_ENOUGH;
        evidence += one->unlucky ? 0 : one->evidence[object];
    }
    const struct listing *listing = perception->listing;
    double weight = truth->objects[object].weight;
    bool without_uploads = own || (listing && listing->held[object]);
    sums[SUM_OWN_SEEN] += own ? weight : 0;
    sums[SUM_LISTS_SEEN] += without_uploads ? weight : 0;
    if (truth->objects[object].kind == CMASS_KIND_PEDESTRIAN) {
        sums[SUM_OWN_PEDESTRIANS] += own ? weight : 0;
        sums[SUM_LISTS_PEDESTRIANS] += without_uploads ? weight : 0;
    }
    if (!listing || !listing->on || without_uploads)
        return;
    sums[SUM_ADDED] += perception->sightings[object].detected ? weight : 0;
    sums[SUM_ADDABLE] += evidence >= EVIDENCE_ENOUGH ? weight : 0;
}

void score_frame(struct tally *tally, const struct uploads *uploads, struct perception *perception)
{
    const struct truth *truth = uploads->truth;
    struct span frame = {0, 0};
    for (size_t i = 0; i < truth->object_count; i++) {
        const struct object *object = &truth->objects[i];
        struct sighting *sighting = &perception->sightings[i];
        if (object->weight == 0)
            continue;
        struct span share = {object->weight, sighting->detected ? object->weight : 0};
        frame.weight += share.weight;
        frame.seen += share.seen;
        tally->sums[SUM_OBJECTS]++;
        score_kind(tally->sums, object->kind, share);
        score_sources(tally->sums, truth, i, perception);
        score_arrival(tally->sums, object, sighting, uploads->params->period_us / 1e6);
    }
    score_uploads(tally->sums, uploads);
    tally_frame(tally, frame);
}
