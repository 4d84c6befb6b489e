#include "lib/model/update/lists.h"

#include "lib/base/util.h"

#include <string.h>

/* By the standard, an object is due after this long or this far, and so is a list. */
#define DUE_S 1.0
#define DUE_M 4.0
#define JITTER_S 0.15

#define OMISSION_RATE 0.1F  /* The weight of one object in a sender's running share. */
#define MAX_HELD_FRAMES 200 /* topology_named() counts modulo 256. */

size_t report_lister(const struct model *model, uint32_t station_id)
{
    size_t slot = slots_find(&model->station_slots, station_id);
    return slot != NO_SLOT && bits_has(model->listing, slot) ? slot : NO_SLOT;
}

void lists_begin(struct model *model, const struct cmass_report *report, uint32_t age)
{
    memset(model->listing, 0, bits_words(model->params.max_stations) * sizeof(uint64_t));
    for (size_t i = 0; i < report->listing_count; i++) {
        size_t slot = slots_find(&model->station_slots, report->listing[i]);
        if (slot == NO_SLOT)
            continue;
        model->stations[slot].listing |= history_at(age);
        bits_put(model->listing, slot, !(model->stations[slot].listing & history_newer_than(age)));
    }
}

void lists_name(struct model *model, const struct cmass_detection *detection, size_t slot,
                uint32_t age)
{
    if (detection->listed_count == 0)
        return;
    model->unlisted = false;
    uint32_t strangers = 0;
    for (size_t i = 0; i < detection->listed_count; i++) {
        size_t station = slots_find(&model->station_slots, detection->listed[i]);
        if (station == NO_SLOT || !(model->stations[station].listing & history_at(age))) {
            strangers++;
        } else if (bits_has(model->listing, station)) {
            uint8_t *named = &topology_named(&model->topology, station)[slot];
            uint64_t *listed = topology_listed(&model->topology, station);
            model->stations[station].list.repeated[track_stands(&model->tracks[slot])] +=
                bits_has(listed, slot) && *named == (uint8_t)model->stations[station].list.serial;
            bits_add(listed, slot);
            *named = (uint8_t)(model->frames.serial - age);
        }
    }
    struct track *track = &model->tracks[slot];
    int64_t time_us = model->frames.recent[age].time_us;
    if (!track->ever_listed || time_us >= track->listed_us) {
        track->ever_listed = true;
        track->listed_us = time_us;
        track->strangers = strangers;
    }
}

static bool is_overdue(const struct track *track, double unnamed_s)
{
    double speed_mps = track_stands(track) ? 0 : vec_length(track->motion.velocity_mps);
    return unnamed_s > JITTER_S + DUE_S || (unnamed_s - JITTER_S) * speed_mps > DUE_M;
}

/* Of the objects in its last list, the share that this one leaves out. */
static void learn_omissions(struct model *model, size_t slot)
{
    struct list_habits *habits = &model->stations[slot].list;
    uint32_t omitted[2] = {0, 0};
    FOR_EACH_BIT (track, topology_listed(&model->topology, slot), model->track_slots.words)
        if (topology_named(&model->topology, slot)[track] == (uint8_t)habits->serial)
            omitted[track_stands(&model->tracks[track])]++;
    for (size_t stands = 0; stands < 2; stands++) {
        float count = (float)(omitted[stands] + habits->repeated[stands]);
        if (count > 0)
            habits->omitted[stands] += lesser_f(OMISSION_RATE * count, 1) *
                                       ((float)omitted[stands] / count - habits->omitted[stands]);
        habits->repeated[stands] = 0;
    }
}

static void take_list(struct model *model, size_t slot, uint32_t age)
{
    struct station *station = &model->stations[slot];
    learn_omissions(model, slot);
    station->list.sent = true;
    station->list.serial = model->frames.serial - age;
    station->list.sent_us = model->frames.recent[age].time_us;

    uint64_t *listed = topology_listed(&model->topology, slot);
    FOR_EACH_BIT (index, listed, model->track_slots.words) {
        const struct track *track = &model->tracks[index];
        uint8_t frames =
            (uint8_t)(station->list.serial - topology_named(&model->topology, slot)[index]);
        if (frames > 0 &&
            (station->list.omitted[track_stands(track)] < 0.5F || frames > MAX_HELD_FRAMES ||
             is_overdue(track, frames * (model->params.period_us / 1e6))))
            bits_remove(listed, index);
    }

    /* An upload of the same frame has just set the table, and may show more than the list. */
    if (station->delivered & history_newer_than(age))
        return;
    uint64_t *alone = topology_alone(&model->topology, slot);
    for (size_t word = 0; word < model->track_slots.words; word++)
        alone[word] = listed[word] | (bits_has(model->delivered, slot) ? alone[word] : 0);
}

void lists_end(struct model *model, uint32_t age)
{
    int64_t time_us = model->frames.recent[age].time_us;
    FOR_EACH_SLOT (slot, &model->station_slots) {
        struct list_habits *habits = &model->stations[slot].list;
        if (bits_has(model->listing, slot)) {
            take_list(model, slot, age);
        } else if (habits->sent && (double)(time_us - habits->sent_us) / 1e6 > DUE_S + JITTER_S) {
            habits->sent = false;
            memset(topology_listed(&model->topology, slot), 0,
                   model->topology.stride * sizeof(uint64_t));
        }
    }
    if (model->unlisted)
        return;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        struct track *track = &model->tracks[slot];
        if (track->strangers && is_overdue(track, (double)(time_us - track->listed_us) / 1e6))
            track->strangers = 0;
    }
    lists_count(model);
}

void lists_count(struct model *model)
{
    if (model->unlisted)
        return;
    uint32_t any = 0;
    FOR_EACH_SLOT (slot, &model->track_slots)
        any |= model->tracks[slot].listers = model->tracks[slot].strangers;
    FOR_EACH_SLOT (slot, &model->station_slots)
        if (station_lists(&model->stations[slot]))
            FOR_EACH_BIT (track, topology_listed(&model->topology, slot), model->track_slots.words)
                any |= ++model->tracks[track].listers;
    model->unlisted = !any;
}
