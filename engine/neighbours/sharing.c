#include "engine/neighbours/sharing.h"

#include "engine/core.h"
#include "lib/inspect.h"

static void send_note(void *engine, const struct address *to, const struct note *note)
{
    uint8_t bytes[NOTE_MAX_BYTES];
    outbox_send_datagram(engine, PORT_NEIGHBOURS, to, bytes, codec_encode_note(note, bytes));
}

bool sharing_init(struct engine *engine)
{
    if (engine->settings.neighbours.listen.family == ADDRESS_NONE)
        return true;
    engine->neighbourhood = neighbourhood_new(&engine->settings, send_note, engine);
    return engine->neighbourhood != NULL;
}

void engine_resumed(struct engine *engine)
{
    if (engine->neighbourhood)
        neighbourhood_restart(engine->neighbourhood);
}

uint32_t engine_request_us(const struct engine *engine)
{
    return share_request_us(engine->scheduler);
}

enum drop sharing_receive(struct engine *engine, const struct address *source, const uint8_t *bytes,
                          size_t size, uint64_t now_us)
{
    struct neighbourhood *hood = engine->neighbourhood;
    if (!hood || source->family == ADDRESS_NONE)
        return DROP_NOT_ALLOWED;
    const struct neighbour *known = neighbourhood_find(hood, source);
    if ((!known || known->guest) && !allow_contains(&engine->settings.neighbours.allow, source))
        return DROP_NOT_ALLOWED;
    struct note note;
    enum drop drop = codec_decode_note(engine->codec, bytes, size, &note);
    return drop ? drop : neighbourhood_hear(hood, source, &note, now_us);
}

static bool vehicle_at(const void *context, size_t slot, struct prospective *vehicle)
{
    const struct engine *engine = context;
    enum prospect prospect = share_prospect(engine->scheduler, slot);
    struct station_view view;
    if (prospect == PROSPECT_NONE || !inspect_station(engine->scheduler, slot, &view))
        return false;
    *vehicle = (struct prospective){view.station_id, view.footprint.centre,
                                    vec_scale(view.footprint.ahead, view.speed_mps),
                                    prospect == PROSPECT_PART};
    return true;
}

void sharing_open_frame(struct engine *engine)
{
    if (!engine->neighbourhood)
        return;
    struct situation situation = {.time_us = engine->run.time_us,
                                  .vehicle_at = vehicle_at,
                                  .vehicles = engine->roster.member_end,
                                  .context = engine};
    for (size_t i = 0; i < CMASS_REPORT_FRAMES; i++)
        situation.watching |= engine->recent[i].reported;
    struct share share = neighbourhood_open_frame(engine->neighbourhood, &situation);
    share_set(engine->scheduler, &share);
}

void sharing_close_frame(struct engine *engine)
{
    if (engine->neighbourhood)
        neighbourhood_close_frame(engine->neighbourhood, share_worth(engine->scheduler));
}

void sharing_lend(const struct engine *engine, uint32_t station_id, struct standing *standing)
{
    if (!engine->neighbourhood)
        return;
    unsigned all = (1U << radio_vehicle_parts(&engine->settings.params)) - 1;
    unsigned held = neighbourhood_held_parts(engine->neighbourhood, station_id);
    standing->lent = held == 0;
    standing->lent_parts = (uint8_t)(all & ~held);
}
