#include "engine/core.h"
#include "engine/peers/credit.h"
#include "lib/base/util.h"
#include "lib/inspect.h"
#include "lib/radio/radio.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

bool outbox_init(struct outbox *outbox, uint32_t max_stations)
{
    /* A grant may be a little longer in local positions, and each part has a header. */
    size_t parts_capacity = ((size_t)max_stations + 1) * (CODEC_MAX_PULL + 128);
    *outbox = (struct outbox){.grants = malloc(max_stations * sizeof *outbox->grants),
                              .parts = malloc(parts_capacity),
                              .parts_capacity = parts_capacity};
    return outbox->grants && outbox->parts;
}

void outbox_free(struct outbox *outbox)
{
    free(outbox->grants);
    free(outbox->parts);
}

bool outbox_keep_part(struct outbox *outbox, const uint8_t *bytes, size_t size)
{
    uint16_t length = (uint16_t)size;
    if (sizeof length + size > outbox->parts_capacity - outbox->parts_size)
        return false;
    memcpy(outbox->parts + outbox->parts_size, &length, sizeof length);
    memcpy(outbox->parts + outbox->parts_size + sizeof length, bytes, size);
    outbox->parts_size += sizeof length + size;
    return true;
}

const uint8_t *outbox_next_part(const struct outbox *outbox, size_t *cursor, size_t *size)
{
    if (*cursor >= outbox->parts_size)
        return NULL;
    const uint8_t *at = outbox->parts + *cursor;
    uint16_t length;
    memcpy(&length, at, sizeof length);
    *size = length;
    *cursor += sizeof length + length;
    return at + sizeof length;
}

void outbox_send_datagram(struct engine *engine, enum engine_port port, const struct address *to,
                          const uint8_t *bytes, size_t size)
{
    if (size > 0 && engine->send(engine->context, port, to, bytes, size))
        return;
    engine->counters.sends_failed++;
    health_note(engine, EVENT_SEND_FAILED);
}

static struct pull local_pull(const struct settings *settings, const struct run *run,
                              const struct cmass_grant *grant)
{
    struct pull pull = pull_of_grant(grant);
    pull.frame = run->frame;
    pull.time_us = run->time_us;
    pull.requester_id = settings->site.id;
    pull.upload_to = settings->perception.upload_to;
    pull.feature_format = settings->params.feature_format;
    pull.has_user = settings->params.feature_format != 0;
    pull.user = *grant->local_user;
    return pull;
}

static bool shares_a_packet(const struct engine *engine)
{
    return engine->settings.params.profile == CMASS_PROFILE_ITS_G5;
}

uint32_t outbox_longest_pull(const struct engine *engine, bool accepts_tiles)
{
    static const uint8_t mask[CODEC_MAX_PULL];
    const struct cmass_params *params = &engine->settings.params;
    uint32_t mask_size = accepts_tiles ? (uint32_t)inspect_longest_mask(engine->scheduler) : 0;
    struct cmass_region region = {.shape = params->role == CMASS_VEHICLE ? CMASS_BOX : CMASS_DISC,
                                  .length_m = 1,
                                  .width_m = 1};
    if (mask_size)
        region = (struct cmass_region){
            .shape = CMASS_TILES, .columns = 8, .rows = mask_size, .mask = mask};
    uint32_t slot_us = params->sharing == CMASS_TIME || radio_lead_us(params) ? UINT32_MAX : 0;
    struct cmass_box user = {.length_m = 1, .width_m = 1, .height_m = 1};
    struct cmass_grant grant = {.station_id = UINT32_MAX,
                                .bandwidth_hz = engine->settings.radio.bandwidth_hz,
                                .offset_hz = engine->settings.radio.bandwidth_hz,
                                .payload_bytes = UINT32_MAX,
                                .deadline_us = engine->run.time_us + radio_upload_us(params),
                                .local_region = &region,
                                .local_user = &user,
                                .start_us = slot_us,
                                .duration_us = slot_us,
                                .subchannel_slots =
                                    params->profile == CMASS_PROFILE_SIDELINK ? UINT32_MAX : 0};
    /* Local positions are the longer form. A grid's true sides may take two bytes more. */
    struct message message = {.type = MESSAGE_PULL,
                              .pull = local_pull(&engine->settings, &engine->run, &grant)};
    uint32_t size =
        (uint32_t)codec_encode(engine->codec, &message, NULL, SIZE_MAX) + (mask_size ? 2 : 0);
    if (!shares_a_packet(engine))
        return size;
    /* A station's bursts are 25 ms apart, and each takes up to 17 bytes. */
    return (uint32_t)lesser(size + 17 * ceil(params->period_us / 25e3), CODEC_MAX_PULLS);
}

/* The way to the vehicle. NULL with radio.pull_to, which all share. */
static const struct route *route_of(struct engine *engine, uint32_t station_id,
                                    enum engine_port *port)
{
    *port = PORT_RADIO;
    if (engine->settings.radio.pull_to.family != ADDRESS_NONE)
        return NULL;
    const struct member *member =
        roster_find_member(&engine->roster, engine->scheduler, station_id);
    assert(member); /* Only a station that beacons is granted, and each of those has a source. */
    const struct route *home = member_home(member);
    *port = home == &member->cam ? PORT_CAM : PORT_RADIO;
    return home;
}

static bool share_a_route(struct engine *engine, uint32_t first_id, uint32_t second_id)
{
    enum engine_port ports[2];
    const struct route *first = route_of(engine, first_id, &ports[0]);
    const struct route *second = route_of(engine, second_id, &ports[1]);
    return !first || (first->source == second->source && ports[0] == ports[1]);
}

static void send_request(struct engine *engine, uint32_t station_id, const struct message *message)
{
    uint8_t bytes[CODEC_MAX_PULLS];
    size_t size = codec_encode(engine->codec, message, bytes,
                               message->type == MESSAGE_PULL ? CODEC_MAX_PULL : sizeof bytes);
    enum engine_port port;
    const struct route *home = route_of(engine, station_id, &port);
    if (home)
        credit_spend(engine, home->source, size);
    outbox_send_datagram(
        engine, port, home ? &home->source->address : &engine->settings.radio.pull_to, bytes, size);
}

/* In the form of the vehicle's own positions. */
static struct pull request_of(const struct outbox *outbox, const struct cmass_schedule *schedule,
                              size_t index)
{
    struct pull pull = outbox->grants[index];
    pull.region = *schedule->grants[index]->region;
    pull.user = *schedule->grants[index]->user;
    return pull;
}

static void send_apart(struct engine *engine, const struct cmass_schedule *schedule)
{
    for (size_t i = 0; i < schedule->grant_count; i++) {
        struct message message = {.type = MESSAGE_PULL,
                                  .pull = request_of(&engine->outbox, schedule, i)};
        send_request(engine, message.pull.station_id, &message);
    }
}

/* One datagram for each route. Each grant has a burst, so there are few. */
static void send_together(struct engine *engine, const struct cmass_schedule *schedule)
{
    bool sent[RADIO_MAX_BURSTS] = {false};
    struct pull pulls[RADIO_MAX_BURSTS];
    for (size_t first = 0; first < schedule->grant_count; first++) {
        uint32_t first_id = schedule->grants[first]->station_id;
        struct message message = {.type = MESSAGE_PULLS, .pulls = {pulls, 0}};
        for (size_t i = first; i < schedule->grant_count; i++) {
            if (sent[i] || !share_a_route(engine, first_id, schedule->grants[i]->station_id))
                continue;
            sent[i] = true;
            pulls[message.pulls.count++] = request_of(&engine->outbox, schedule, i);
        }
        if (message.pulls.count)
            send_request(engine, first_id, &message);
    }
}

static void keep_part(void *outbox, const uint8_t *bytes, size_t size)
{
    outbox_keep_part(outbox, bytes, size);
}

void outbox_send_pulls(struct engine *engine, const struct cmass_schedule *schedule)
{
    struct outbox *outbox = &engine->outbox;
    for (size_t i = 0; i < schedule->grant_count; i++)
        outbox->grants[i] = local_pull(&engine->settings, &engine->run, schedule->grants[i]);
    (shares_a_packet(engine) ? send_together : send_apart)(engine, schedule);
    struct schedule_part whole = {.frame = schedule->frame,
                                  .time_us = schedule->time_us,
                                  .budget_hz = schedule->budget_hz,
                                  .grants = outbox->grants,
                                  .grant_count = schedule->grant_count,
                                  .beacons_read = engine->beacons_read,
                                  .request_us = engine_request_us(engine)};
    outbox->parts_size = 0;
    codec_send_schedule(engine->codec, &whole, CODEC_MAX_DATAGRAM, keep_part, outbox);
}

void outbox_send_schedule(struct engine *engine, const struct address *to)
{
    if (to->family == ADDRESS_NONE)
        return;
    size_t cursor = 0;
    size_t size;
    const uint8_t *bytes;
    while ((bytes = outbox_next_part(&engine->outbox, &cursor, &size)))
        outbox_send_datagram(engine, PORT_PERCEPTION, to, bytes, size);
}
