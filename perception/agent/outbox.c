/*
 * When an upload's parts leave. The gate is that of ETSI TS 102 687's adaptive approach, at a fixed
 * duty. It counts what was really sent, and takes no request's word for an airtime.
 */
#include "perception/agent/core.h"

#define SHORTEST_PAUSE_US 25000
#define LONGEST_PACKET_US 4000
#define PREAMBLE_US 40
#define SYMBOL_US 8
#define SERVICE_AND_TAIL_BITS 22
#define DEFAULT_RATE_KBIT 6000
/* No request reaches further ahead, so a parcel that does has seen the clock step back. */
#define HORIZON_US (20 * (uint64_t)SECOND_US)

static uint64_t sooner(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static uint32_t rate_kbit(const struct agent_params *params, uint32_t asked_kbit)
{
    return params->rate_mbit > 0 ? (uint32_t)(params->rate_mbit * 1e3) : asked_kbit;
}

static uint32_t symbol_bits(uint32_t kbit)
{
    return kbit * SYMBOL_US / 1000;
}

static uint64_t pause_us(const struct agent_params *params, uint32_t kbit, size_t size)
{
    size_t bits = SERVICE_AND_TAIL_BITS + 8 * (size + params->header_bytes);
    size_t airtime_us = PREAMBLE_US + SYMBOL_US * ((bits - 1) / symbol_bits(kbit) + 1);
    return (uint64_t)clamp(ceil((double)airtime_us / params->max_duty), SHORTEST_PAUSE_US,
                           SECOND_US);
}

static uint32_t largest_packet(const struct agent_params *params, uint32_t kbit)
{
    uint32_t bits = (LONGEST_PACKET_US - PREAMBLE_US) / SYMBOL_US * symbol_bits(kbit);
    uint32_t bytes = (bits - SERVICE_AND_TAIL_BITS) / 8;
    return (uint32_t)clamp((double)bytes - params->header_bytes, 0, RADIO_PACKET_BYTES);
}

/* When the gate opens, once all that waits for it has gone. */
static uint64_t gate_free_us(const struct agent *agent, uint64_t now_us)
{
    uint64_t free_us = later(now_us, sooner(agent->gate_us, now_us + SECOND_US));
    for (size_t i = 0; i < agent->parcel_count; i++) {
        const struct queued_part *parcel = &agent->parcels[agent->order[i]];
        const struct opening *opening = &parcel->opening;
        if (opening->rate_kbit)
            free_us = later(free_us, opening->due_us + pause_us(&agent->params, opening->rate_kbit,
                                                                parcel->size));
    }
    return free_us;
}

/* The i-th that the request offers, whatever the gate says. */
static struct opening offered(const struct agent_params *params, const struct pull *pull, size_t i,
                              uint32_t *size)
{
    if (pull->burst_count) {
        const struct cmass_burst *burst = &pull->bursts[i];
        uint64_t start_us = pull->time_us + burst->start_us;
        *size = burst->bytes;
        return (struct opening){start_us,
                                sooner(start_us + params->keys.late_us, pull->deadline_us),
                                rate_kbit(params, burst->rate_kbit)};
    }
    uint64_t start_us = pull->time_us + pull->start_us;
    uint64_t end_us = pull->duration_us ? start_us + later(pull->duration_us, params->keys.late_us)
                                        : pull->deadline_us;
    *size = params->keys.packet_bytes;
    return (struct opening){start_us, sooner(end_us, pull->deadline_us),
                            params->always_gated ? rate_kbit(params, DEFAULT_RATE_KBIT) : 0};
}

void outbox_find_openings(const struct agent *agent, const struct pull *pull, size_t least_bytes,
                          uint64_t now_us, struct openings *openings)
{
    const struct agent_params *params = &agent->params;
    size_t offers = pull->burst_count ? pull->burst_count : PACK_MAX_PARTS;
    uint64_t free_us = gate_free_us(agent, now_us);
    openings->count = 0;
    for (size_t i = 0; i < offers && agent->parcel_count + openings->count < PACK_MAX_PARTS; i++) {
        uint32_t size = 0;
        struct opening opening = offered(params, pull, i, &size);
        opening.due_us = later(opening.due_us, opening.rate_kbit ? free_us : now_us);
        if (opening.rate_kbit)
            size = (uint32_t)sooner(size, largest_packet(params, opening.rate_kbit));
        if (opening.due_us > opening.latest_us || size < least_bytes)
            continue;
        if (opening.rate_kbit)
            free_us = opening.due_us + pause_us(params, opening.rate_kbit, size);
        openings->at[openings->count] = opening;
        openings->sizes[openings->count++] = size;
    }
}

struct queued_part *outbox_add(struct agent *agent)
{
    return &agent->parcels[agent->order[agent->parcel_count++]];
}

/* Returns when to try again, or AGENT_NEVER once it is sent or given up. */
static uint64_t try_parcel(struct agent *agent, const struct queued_part *parcel, uint64_t now_us,
                           agent_send_fn *send, void *context)
{
    const struct opening *opening = &parcel->opening;
    uint64_t start_us = later(opening->due_us, opening->rate_kbit ? agent->gate_us : 0);
    if (later(start_us, now_us) > opening->latest_us || start_us > now_us + HORIZON_US) {
        agent->counters.late_parts++;
        return AGENT_NEVER;
    }
    if (start_us > now_us)
        return start_us;
    send(context, &(struct agent_datagram){AGENT_UPLOAD, &parcel->to, parcel->bytes, parcel->size});
    if (opening->rate_kbit)
        agent->gate_us = now_us + pause_us(&agent->params, opening->rate_kbit, parcel->size);
    agent->counters.sent_parts++;
    agent->counters.sent_bytes += parcel->size;
    return AGENT_NEVER;
}

uint64_t outbox_send(struct agent *agent, uint64_t now_us, agent_send_fn *send, void *context)
{
    uint64_t next_us = AGENT_NEVER;
    size_t waiting = 0;
    agent->gate_us = sooner(agent->gate_us, now_us + SECOND_US);
    for (size_t i = 0; i < agent->parcel_count; i++) {
        uint16_t index = agent->order[i];
        uint64_t again_us = try_parcel(agent, &agent->parcels[index], now_us, send, context);
        if (again_us == AGENT_NEVER)
            continue;
        next_us = sooner(next_us, again_us);
        agent->order[i] = agent->order[waiting];
        agent->order[waiting++] = index;
    }
    agent->parcel_count = waiting;
    return next_us;
}
