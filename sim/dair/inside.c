#include "sim/dair/chain.h"

#include "engine/engine.h"
#include "perception/agent/agent.h"
#include "perception/fusion/fusion.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>

struct inside {
    struct dair_chain chain;
    struct address here; /* Of every sender and receiver. No socket is opened. */
    struct codec *codec;
    struct agent_tools *tools;
    struct agent *agent;
    struct engine *engine;
    struct fusion *fusion;
    v2x_sink *on_broadcast;
    void *context;
    uint64_t frame, now_us;
    uint32_t period_us;
    /* The engine must not be called while it sends, so a Schedule waits here. */
    uint8_t schedule[CODEC_MAX_DATAGRAM];
    size_t schedule_size;
};

static void on_agent_send(void *context, const struct agent_datagram *datagram)
{
    struct inside *self = context;
    if (datagram->channel == AGENT_BEACON)
        engine_receive(self->engine, PORT_RADIO, &self->here, datagram->bytes, datagram->size, 0);
    else
        fusion_receive(self->fusion,
                       datagram->channel == AGENT_LIST ? FUSION_RADIO : FUSION_UPLOADS, &self->here,
                       datagram->bytes, datagram->size, self->now_us);
}

static bool on_engine_send(void *context, enum engine_port port, const struct address *to,
                           const uint8_t *bytes, size_t size)
{
    (void)to;
    struct inside *self = context;
    if (port == PORT_RADIO) {
        agent_receive(self->agent, &self->here, bytes, size, self->now_us);
    } else if (port == PORT_PERCEPTION) {
        memcpy(self->schedule, bytes, size);
        self->schedule_size = size;
    }
    return true;
}

static bool on_fusion_send(void *context, enum fusion_port port, const struct address *to,
                           const uint8_t *bytes, size_t size)
{
    (void)to;
    struct inside *self = context;
    struct message message;
    if (port == FUSION_RADIO)
        self->on_broadcast(self->context, bytes, size);
    else if (codec_decode(self->codec, bytes, size, &message) == DROP_NONE &&
             message.type == MESSAGE_REPORT)
        engine_receive(self->engine, PORT_PERCEPTION, &self->here, bytes, size, 0);
    return true;
}

static bool run_frame(struct dair_chain *chain, uint64_t time_us, const struct cloud *vehicle,
                      const struct cloud *pole, struct fault *fault)
{
    (void)fault;
    struct inside *self = (struct inside *)chain;
    self->now_us = time_us;
    if (vehicle) {
        struct upload_pose pose = upload_pose_of(&vehicle->pose);
        agent_add_sweep(self->agent, vehicle, &pose, time_us);
    }
    if (pole)
        fusion_add_sweep(self->fusion, pole);
    agent_run(self->agent, time_us, on_agent_send, self);

    uint8_t tick[CODEC_MAX_PULL];
    struct message message = {.type = MESSAGE_TICK, .tick = {self->frame++, time_us}};
    size_t size = codec_encode(self->codec, &message, tick, sizeof tick);
    if (engine_receive(self->engine, PORT_PERCEPTION, &self->here, tick, size, 0))
        engine_run_tick(self->engine);
    fusion_receive(self->fusion, FUSION_SCHEDULER, &self->here, self->schedule, self->schedule_size,
                   time_us);
    while (self->now_us < time_us + self->period_us)
        self->now_us = agent_run(self->agent, self->now_us, on_agent_send, self);
    fusion_receive(self->fusion, FUSION_SCHEDULER, &self->here, tick, size, time_us);

    const struct fusion_counters *counters = fusion_counters(self->fusion);
    chain->upload_bytes = counters->upload_bytes;
    chain->uploads = counters->uploads;
    chain->unaligned = counters->views_unaligned;
    return true;
}

static void close_chain(struct dair_chain *chain)
{
    struct inside *self = (struct inside *)chain;
    if (self->fusion)
        fusion_free(self->fusion);
    engine_free(self->engine);
    agent_free(self->agent);
    agent_tools_free(self->tools);
    codec_free(self->codec);
    free(self);
}

struct dair_chain *dair_chain_inside(const struct settings *given, v2x_sink *on_broadcast,
                                     void *context, struct fault *fault)
{
    struct inside *self = NEW(struct inside, 1);
    self->chain = (struct dair_chain){run_frame, .close = close_chain};
    self->on_broadcast = on_broadcast;
    self->context = context;
    self->period_us = given->params.period_us;
    address_parse("127.0.0.1:4743", &self->here);
    struct settings settings = *given;
    settings.frame.clock = FRAME_CLOCK_EXTERNAL;
    settings.fusion.listen = settings.fusion.send_to = self->here;
    address_print(&self->here, settings.perception.upload_to);

    struct agent_params params = agent_params_of(&settings);
    self->codec = memory_checked(codec_new());
    self->tools = memory_checked(agent_tools_new(CLOUD_MAX_POINTS));
    self->agent = memory_checked(agent_new(&params, self->tools));
    enum cmass_result result = engine_new(&settings, on_engine_send, self, &self->engine);
    if (result == CMASS_OK)
        result = fusion_new(&settings, on_fusion_send, self, &self->fusion);
    if (result == CMASS_OK)
        return &self->chain;
    fault_at(fault, NULL, 0, "can't start the unit: %s", cmass_strerror(result));
    close_chain(&self->chain);
    return NULL;
}
