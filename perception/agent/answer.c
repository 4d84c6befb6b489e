/* From a request to packed parts in the outbox, or to the reason why not. */
#include "perception/agent/core.h"

#define ANSWERED DECLINED_COUNT

#define MAX_EARLY_US SECOND_US /* How far ahead of our clock a frame may start. */
#define MAX_UPLOAD_US (10 * (uint64_t)SECOND_US)
#define MAX_REGION_M 1e4 /* From the sensor to a region's anchor. */
#define LEAST_DATA_BYTES 16

/* Packing takes milliseconds however few the bytes, so requests have a limit of their own. */
#define ANSWERS_PER_S 100
#define SAVED_S 0.2 /* An allowance that is not used piles up for so long. */

/* What is left of it now. */
static double allowance_left(struct allowance *allowance, double per_s, uint64_t now_us)
{
    if (now_us > allowance->time_us)
        allowance->used -= per_s * (double)(now_us - allowance->time_us) / SECOND_US;
    allowance->used = clamp(allowance->used, 0, per_s * SAVED_S);
    allowance->time_us = now_us;
    return per_s * SAVED_S - allowance->used;
}

static bool is_repeated(const struct agent *agent, const struct pull *pull)
{
    for (size_t i = 0; i < REMEMBERED_REQUESTS && i < agent->counters.answers; i++)
        if (agent->answered[i].frame == pull->frame &&
            agent->answered[i].time_us == pull->time_us &&
            agent->answered[i].requester_id == pull->requester_id)
            return true;
    return false;
}

static bool has_sound_bursts(const struct pull *pull)
{
    for (size_t i = 0; i < pull->burst_count; i++)
        if (pull->bursts[i].bytes > RADIO_PACKET_BYTES ||
            !within(pull->bursts[i].rate_kbit, 3000, 27000))
            return false;
    return true;
}

static enum agent_refusal check_request(const struct agent *agent, const struct pull *pull,
                                        uint64_t now_us)
{
    if (pull->deadline_us <= pull->time_us || pull->deadline_us - pull->time_us > MAX_UPLOAD_US)
        return DECLINED_MALFORMED;
    if (pull->time_us > now_us + MAX_EARLY_US || pull->deadline_us + MAX_EARLY_US < now_us)
        return DECLINED_WRONG_CLOCK;
    if (pull->deadline_us <= now_us)
        return DECLINED_EXPIRED;
    if (is_repeated(agent, pull))
        return DECLINED_REPEATED;
    if (pull->feature_format != PACK_FORMAT)
        return DECLINED_WRONG_FORMAT;
    if (!pull->has_region)
        return DECLINED_BAD_REGION;
    return has_sound_bursts(pull) ? ANSWERED : DECLINED_BAD_BURSTS;
}

static enum agent_refusal find_address(const struct agent_params *params, const struct pull *pull,
                                       struct address *to)
{
    *to = params->keys.upload_to;
    if (!pull->upload_to || !pull->upload_to[0])
        return to->family == ADDRESS_NONE ? DECLINED_NO_ADDRESS : ANSWERED;
    if (address_parse(pull->upload_to, to) || to->port == 0 || address_is_any(to))
        return DECLINED_NO_ADDRESS;
    return allow_contains(&params->keys.allow_uploads, to) ? ANSWERED
                                                           : DECLINED_ADDRESS_NOT_ALLOWED;
}

/* The newest that was complete by the frame's start, or else one that ended since. */
static const struct kept_sweep *find_sweep(const struct agent *agent, uint64_t frame_us)
{
    const struct kept_sweep *found = NULL;
    for (const struct kept_sweep *sweep = agent->sweeps; sweep < agent->sweeps + 2; sweep++)
        if (is_near(sweep->cloud->time_us, frame_us, SWEEP_LIFE_US) &&
            (!found || found->cloud->time_us > frame_us))
            found = sweep;
    return found;
}

static void queue_parts(struct agent *agent, const struct packed *packed, struct upload_part upload,
                        const struct openings *openings, const struct address *to)
{
    upload.parts = (uint32_t)packed->part_count;
    for (upload.part = 0; upload.part < upload.parts; upload.part++) {
        struct queued_part *parcel = outbox_add(agent);
        upload.data = packed->parts[upload.part].data;
        upload.size = packed->parts[upload.part].size;
        parcel->opening = openings->at[upload.part];
        parcel->to = *to;
        parcel->size = codec_encode_upload(&upload, parcel->bytes, sizeof parcel->bytes);
    }
    agent->bytes.used += (double)packed->bytes;
    agent->counters.thinned_tiles += packed->thinned_tiles;
    agent->counters.omitted_tiles += packed->omitted_tiles;
}

static enum agent_refusal upload_sweep(struct agent *agent, const struct pull *pull,
                                       const struct kept_sweep *sweep, const struct address *to,
                                       uint64_t now_us)
{
    const struct agent_params *params = &agent->params;
    struct vec anchor;
    if (!position_offset(&sweep->pose.position, &pull->region.anchor, &anchor) ||
        vec_length(anchor) > MAX_REGION_M)
        return DECLINED_BAD_REGION;
    const struct upload_part upload = {.requester_id = pull->requester_id,
                                       .frame = pull->frame,
                                       .station_id = params->keys.station_id,
                                       .capture_time_us = sweep->cloud->time_us,
                                       .has_pose = true,
                                       .pose = sweep->pose,
                                       .feature_format = PACK_FORMAT};
    size_t header_bytes = codec_upload_header_bytes(&upload);
    size_t least_bytes = header_bytes + LEAST_DATA_BYTES;
    if (pull->payload_bytes < least_bytes)
        return DECLINED_TOO_SMALL;
    double allowed_bytes = allowance_left(&agent->bytes, params->keys.max_mbit * 1e6 / 8, now_us);
    if (allowed_bytes < (double)least_bytes ||
        allowance_left(&agent->answers, ANSWERS_PER_S, now_us) < 1)
        return DECLINED_OVER_RATE;
    struct openings openings;
    outbox_find_openings(agent, pull, least_bytes, now_us, &openings);
    if (!openings.count)
        return DECLINED_GATED;

    struct crop crop = crop_of_region(&pull->region, (struct cmass_point){anchor.x, anchor.y});
    struct pack_order order = {.crop = &crop,
                               .ground = params->keys.ground,
                               .intensity = params->keys.intensity,
                               .header_bytes = header_bytes,
                               .bytes = (size_t)lesser(pull->payload_bytes, allowed_bytes),
                               .part_bytes = PACK_MAX_PART_BYTES,
                               .sizes = openings.sizes,
                               .size_count = openings.count};
    queue_parts(agent, pack_cloud(agent->tools->packer, sweep->cloud, &order), upload, &openings,
                to);
    agent->answers.used++;
    return ANSWERED;
}

void agent_answer(struct agent *agent, const struct pull *pull, uint64_t now_us)
{
    struct agent_counters *counters = &agent->counters;
    const struct kept_sweep *sweep = find_sweep(agent, pull->time_us);
    struct address to;
    enum agent_refusal refusal = check_request(agent, pull, now_us);
    if (refusal == ANSWERED)
        refusal = find_address(&agent->params, pull, &to);
    if (refusal == ANSWERED)
        refusal = sweep ? upload_sweep(agent, pull, sweep, &to, now_us) : DECLINED_NO_SWEEP;
    counters->requests++;
    if (refusal != ANSWERED) {
        counters->refusals[refusal]++;
        return;
    }
    size_t slot = counters->answers++ % REMEMBERED_REQUESTS;
    agent->answered[slot].frame = pull->frame;
    agent->answered[slot].time_us = pull->time_us;
    agent->answered[slot].requester_id = pull->requester_id;
    counters->granted_bytes += pull->payload_bytes;
}

void agent_receive(struct agent *agent, const struct address *source, const uint8_t *bytes,
                   size_t size, uint64_t now_us)
{
    struct message message;
    if (!allow_contains(&agent->params.keys.allow_units, source)) {
        agent->counters.refusals[DECLINED_NOT_ALLOWED]++;
        return;
    }
    enum drop drop = size > CODEC_MAX_PULLS
                         ? DROP_TOO_LARGE
                         : codec_decode(agent->tools->codec, bytes, size, &message);
    /* On a broadcast channel, other vehicles' beacons and uploads come by. */
    if (drop == DROP_WRONG_SOCKET || (!drop && message.type == MESSAGE_BEACON))
        return;
    if (drop || (message.type != MESSAGE_PULL && message.type != MESSAGE_PULLS)) {
        agent->counters.refusals[DECLINED_MALFORMED]++;
        return;
    }
    struct pulls all =
        message.type == MESSAGE_PULLS ? message.pulls : (struct pulls){&message.pull, 1};
    for (size_t i = 0; i < all.count; i++)
        if (all.pulls[i].station_id == agent->params.keys.station_id)
            agent_answer(agent, &all.pulls[i], now_us);
}
