#include "lib/model/update/uploads.h"

/* The station, if its upload of that frame is still to be judged. */
static struct station *awaited(struct model *model, uint32_t station_id, uint32_t age)
{
    size_t slot = slots_find(&model->station_slots, station_id);
    bool is_awaited = slot != NO_SLOT && model->stations[slot].awaited & history_at(age);
    return is_awaited ? &model->stations[slot] : NULL;
}

static void count(struct upload_counts *counts, bool came, uint32_t bytes)
{
    counts->delivered += came;
    counts->lost += !came;
    counts->bytes += bytes;
}

static void judge(struct model *model, struct station *station, uint32_t age)
{
    struct link_model *link = &station->link;
    uint32_t serial = model->frames.serial - age;
    const struct cmass_receipt *receipt = station->outcome.receipt;
    enum fate fate = station->delivered & history_at(age) ? FATE_FUSED
                     : station->outcome.unused            ? FATE_UNUSED
                     : receipt && receipt->bytes          ? FATE_CUT_SHORT
                                                          : FATE_LOST;
    bool came = fate <= FATE_UNUSED;
    uint32_t bytes = came ? link->granted_bytes[serial % CMASS_REPORT_FRAMES] : 0;
    count(&link->counts, came, receipt ? receipt->bytes : bytes);
    count(&model->uploads, came, receipt ? receipt->bytes : bytes);

    /* A loss says nothing of a link that has delivered since. */
    if (came || !(station->delivered & history_newer_than(age)))
        link_learn(link, &model->air, serial, fate, &model->params);
    if (receipt && radio_learns_throughput(&model->params))
        link_time_upload(link, &model->air, receipt, came, radio_upload_us(&model->params),
                         model->frames.recent[age].time_us);
}

void uploads_judge(struct model *model, const struct cmass_report *report, uint32_t age)
{
    struct station *station;
    for (size_t i = 0; i < report->unused_count; i++)
        if ((station = awaited(model, report->unused[i], age)))
            station->outcome.unused = true;
    for (size_t i = 0; i < report->receipt_count; i++)
        if ((station = awaited(model, report->receipts[i].station_id, age)))
            station->outcome.receipt = &report->receipts[i];

    FOR_EACH_SLOT (slot, &model->station_slots) {
        station = &model->stations[slot];
        if (station->awaited & history_at(age) && !report->ignores_uploads)
            judge(model, station, age);
        station->awaited &= ~history_at(age);
        station->outcome = (struct upload_outcome){0};
    }
}
