#include "engine/core.h"
#include "engine/peers/credit.h"
#include "lib/inspect.h"
#include "lib/radio.h"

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

static void send_datagram(struct engine *engine, enum engine_port port, const struct address *to,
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
    return (struct pull){.frame = run->frame,
                         .station_id = grant->station_id,
                         .bandwidth_hz = grant->bandwidth_hz,
                         .offset_hz = grant->offset_hz,
                         .payload_bytes = grant->payload_bytes,
                         .deadline_us = grant->deadline_us,
                         .has_region = true,
                         .region = *grant->local_region,
                         .time_us = run->time_us,
                         .requester_id = settings->site.id,
                         .upload_to = settings->perception.upload_to,
                         .start_us = grant->start_us,
                         .duration_us = grant->duration_us,
                         .feature_format = settings->params.feature_format,
                         .has_user = settings->params.feature_format != 0,
                         .user = *grant->local_user};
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
    uint32_t slot_us = params->sharing == CMASS_TIME ? UINT32_MAX : 0;
    struct cmass_box user = {.length_m = 1, .width_m = 1, .height_m = 1};
    struct cmass_grant grant = {.station_id = UINT32_MAX,
                                .bandwidth_hz = engine->settings.radio.bandwidth_hz,
                                .offset_hz = engine->settings.radio.bandwidth_hz,
                                .payload_bytes = UINT32_MAX,
                                .deadline_us = engine->run.time_us + radio_upload_us(params),
                                .local_region = &region,
                                .local_user = &user,
                                .start_us = slot_us,
                                .duration_us = slot_us};
    /* Local positions are the longer form. A grid's true sides may take two bytes more. */
    struct message message = {.type = MESSAGE_PULL,
                              .pull = local_pull(&engine->settings, &engine->run, &grant)};
    return (uint32_t)codec_encode(engine->codec, &message, NULL, SIZE_MAX) + (mask_size ? 2 : 0);
}

static void send_pull(struct engine *engine, const struct pull *local,
                      const struct cmass_grant *grant)
{
    struct message message = {.type = MESSAGE_PULL, .pull = *local};
    message.pull.region = *grant->region;
    message.pull.user = *grant->user;
    uint8_t bytes[CODEC_MAX_PULL];
    size_t size = codec_encode(engine->codec, &message, bytes, sizeof bytes);

    if (engine->settings.radio.pull_to.family != ADDRESS_NONE) {
        send_datagram(engine, PORT_RADIO, &engine->settings.radio.pull_to, bytes, size);
        return;
    }
    const struct member *member =
        roster_find_member(&engine->roster, engine->scheduler, grant->station_id);
    assert(member); /* Only a station that beacons is granted, and each of those has a source. */
    const struct link *home = member_home(member);
    credit_spend(engine, home->source, size);
    send_datagram(engine, home == &member->cam ? PORT_CAM : PORT_RADIO, &home->source->address,
                  bytes, size);
}

static void keep_part(void *outbox, const uint8_t *bytes, size_t size)
{
    outbox_keep_part(outbox, bytes, size);
}

void outbox_send_pulls(struct engine *engine, const struct cmass_schedule *schedule)
{
    struct outbox *outbox = &engine->outbox;
    for (size_t i = 0; i < schedule->grant_count; i++) {
        outbox->grants[i] = local_pull(&engine->settings, &engine->run, schedule->grants[i]);
        send_pull(engine, &outbox->grants[i], schedule->grants[i]);
    }
    struct schedule_part whole = {.frame = schedule->frame,
                                  .time_us = schedule->time_us,
                                  .budget_hz = schedule->budget_hz,
                                  .grants = outbox->grants,
                                  .grant_count = schedule->grant_count,
                                  .beacons_read = engine->beacons_read};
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
        send_datagram(engine, PORT_PERCEPTION, to, bytes, size);
}
