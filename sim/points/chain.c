#include "sim/points/chain.h"

#include "sim/lists/air.h"
#include "sim/lists/unit.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>

/* An agent that is not asked for so long is forgotten, with its gate. */
#define AGENT_KEPT_US 2000000

struct uploader {
    struct cache_entry entry; /* By station id. */
    struct agent *agent;
};

struct chain {
    struct experiment experiment; /* With this run's settings. */
    bool is_mute;
    struct earth_plane plane;
    struct unit *unit;
    struct codec *codec;
    struct agent_tools *tools;
    struct cache uploaders;
    struct uploads uploads;
    struct receiver receiver;
    struct scorer scorer;
    struct chain_tally tally;

    const struct fleet_frame *frame;
    size_t station; /* Whose agent is sending. */
    struct chain_part *parts;
    size_t part_count;
};

static void hear_broadcast(void *context, const uint8_t *bytes, size_t size)
{
    struct chain *chain = context;
    struct object_list *list = air_hear(bytes, size, chain->frame->time_us, &chain->plane);
    if (list)
        receiver_hear(&chain->receiver, list);
    free(list);
}

static void forget_uploaders(struct chain *chain, uint64_t now_us)
{
    for (size_t i = 0; i < chain->uploaders.count; i++) {
        struct uploader *uploader = cache_at(&chain->uploaders, i);
        if (uploader->entry.expires_us < now_us)
            agent_free(uploader->agent);
    }
    cache_expire(&chain->uploaders, now_us);
}

static void forget_parts(struct chain *chain)
{
    for (; chain->part_count > 0; chain->part_count--)
        free(chain->parts[chain->part_count - 1].bytes);
}

void chain_close(struct chain *chain)
{
    if (!chain)
        return;
    unit_close(chain->unit);
    forget_uploaders(chain, UINT64_MAX);
    forget_parts(chain);
    cache_release(&chain->uploaders);
    agent_tools_free(chain->tools);
    codec_free(chain->codec);
    uploads_release(&chain->uploads);
    receiver_release(&chain->receiver);
    scorer_release(&chain->scorer);
    free(chain->parts);
    free(chain);
}

static void keep_part(void *context, const struct agent_datagram *datagram)
{
    struct chain *chain = context;
    RESIZE(chain->parts, chain->part_count + 1);
    chain->parts[chain->part_count++] =
        (struct chain_part){chain->station, datagram->size,
                            memcpy(NEW(uint8_t, datagram->size), datagram->bytes, datagram->size)};
}

static void answer(struct chain *chain, const struct pull *pull)
{
    const struct fleet_frame *frame = chain->frame;
    int station = truth_find_station(frame->truth, pull->station_id);
    if (chain->is_mute || station < 0 || frame->truth->stations[station].mute)
        return;
    struct uploader *uploader =
        cache_keep(&chain->uploaders, pull->station_id, frame->time_us + AGENT_KEPT_US);
    if (!uploader->agent) {
        struct agent_params params =
            fleet_agent_params(&chain->experiment.settings, &frame->truth->stations[station]);
        uploader->agent = memory_checked(agent_new(&params, chain->tools));
    }
    const struct looker *looker = &frame->lookers[station];
    chain->station = (size_t)station;
    agent_add_sweep(uploader->agent, looker->sweep.cloud, &looker->pose, frame->time_us);
    agent_answer(uploader->agent, pull, frame->time_us);
    for (uint64_t now_us = frame->time_us; now_us <= pull->deadline_us;)
        now_us = agent_run(uploader->agent, now_us, keep_part, chain);
}

static void hear_request(void *context, const uint8_t *bytes, size_t size)
{
    struct chain *chain = context;
    struct message message;
    if (codec_decode(chain->codec, bytes, size, &message) != DROP_NONE)
        return;
    if (message.type == MESSAGE_PULL)
        answer(chain, &message.pull);
    for (size_t i = 0; message.type == MESSAGE_PULLS && i < message.pulls.count; i++)
        answer(chain, &message.pulls.pulls[i]);
}

struct chain *chain_open(const struct experiment *experiment, const char *label, double budget,
                         double hold_s, struct fault *fault)
{
    struct chain *chain = NEW(struct chain, 1);
    chain->experiment = *experiment;
    chain->is_mute = budget == 0;
    chain->codec = memory_checked(codec_new());
    chain->tools = memory_checked(agent_tools_new(FLEET_MAX_POINTS));
    chain->uploaders = CACHE_OF(struct uploader);
    chain->receiver = receiver_holding(hold_s);
    scorer_init(&chain->scorer);
    config_plane(&experiment->settings, &chain->plane);

    struct settings *settings = &chain->experiment.settings;
    if (experiment_policy(experiment, label, settings, fault)) {
        if (!chain->is_mute)
            experiment_set_budget(experiment, budget, settings);
        chain->unit =
            unit_open_for_points(&chain->experiment, hear_broadcast, hear_request, chain, fault);
    }
    if (chain->unit)
        return chain;
    chain_close(chain);
    return NULL;
}

/* The referee says how many of an upload's bytes came, and when. Those are its first parts. */
static void deliver(struct chain *chain, const struct transmission *sent)
{
    const struct cmass_receipt *receipt = &sent->receipt;
    size_t station = (size_t)(sent->station - chain->frame->truth->stations);
    size_t bytes = 0;
    for (struct chain_part *part = chain->parts; part < chain->parts + chain->part_count; part++) {
        if (part->station != station)
            continue;
        double share = bytes > 0 ? (double)(bytes + part->size) / receipt->bytes : 0;
        bytes += part->size;
        if (bytes > receipt->bytes) {
            part->size = 0;
            continue;
        }
        uint64_t after_us =
            receipt->first_us + (uint64_t)(share * (receipt->last_us - receipt->first_us));
        unit_upload(chain->unit, part->bytes, part->size, chain->frame->time_us + after_us);
    }
}

static void carry(struct chain *chain)
{
    struct uploads *uploads = &chain->uploads;
    for (size_t i = 0; i < chain->frame->truth->station_count; i++)
        uploads->by_station[i].bytes = 0;
    for (const struct chain_part *part = chain->parts; part < chain->parts + chain->part_count;
         part++) {
        uploads->by_station[part->station].bytes += (uint32_t)part->size;
        chain->tally.sent_bytes += (double)part->size;
    }
    uploads_carry(uploads);
    for (size_t i = 0; i < uploads->grants && !chain->is_mute; i++) {
        chain->tally.grants++;
        chain->tally.granted_bytes += uploads->transmissions[i].grant.payload_bytes;
        if (uploads->transmissions[i].station)
            deliver(chain, &uploads->transmissions[i]);
    }
}

bool chain_play(struct chain *chain, const struct fleet_frame *frame, struct fault *fault)
{
    const struct truth *truth = frame->truth;
    const struct settings *settings = &chain->experiment.settings;
    chain->frame = frame;
    forget_parts(chain);
    forget_uploaders(chain, frame->time_us);
    for (size_t i = 0; i < frame->list_count; i++) {
        unit_send(chain->unit, FUSION_RADIO, frame->lists[i].bytes, frame->lists[i].size);
        chain->tally.list_bytes += (double)frame->lists[i].size;
    }
    for (size_t i = 0; i < truth->station_count; i++)
        if (truth->stations[i].own)
            unit_add_sweep(chain->unit, frame->lookers[i].sweep.cloud);

    uploads_begin(&chain->uploads, truth, settings, settings->radio.bandwidth_hz);
    if (!unit_schedule(chain->unit, &chain->uploads, frame->time_us, fault))
        return false;
    carry(chain);
    if (!unit_end_frame(chain->unit, frame->time_us, fault))
        return false;
    scorer_frame(&chain->scorer, truth, frame->time_us, &chain->receiver, false);
    chain->tally.frames++;
    return true;
}

struct chain_tally chain_tally(const struct chain *chain)
{
    struct chain_tally tally = chain->tally;
    tally.score = chain->scorer.score;
    return tally;
}

struct chain_view chain_view(struct chain *chain)
{
    struct chain_view view = {&chain->uploads, chain->parts, chain->part_count, NULL, 0};
    view.claims = receiver_claims(&chain->receiver, chain->frame->time_us, &view.claim_count);
    return view;
}
