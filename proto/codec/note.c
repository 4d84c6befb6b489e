#include "proto/note.h"

#include "lib/base/util.h"
#include "proto/codec/wire.h"

#include <string.h>

#define ADDRESS_BYTES 18
#define FARTHEST_M 1e6

/* Room for the lots, and for dozens of fields that we don't know. */
#define NOTE_ARENA_SIZE 16384

static uint32_t entry_at(const struct term_claim *claim, size_t index)
{
    return (uint32_t)claim->lots[2 * index] << 8 | claim->lots[2 * index + 1];
}

static uint32_t lot_at(const struct term_claim *claim, size_t index)
{
    return entry_at(claim, index) >> VEHICLE_MAX_PARTS;
}

/* Where the lot is, or would go. */
static size_t place_of(const struct term_claim *claim, uint32_t lot)
{
    size_t low = 0;
    for (size_t high = claim->lot_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (lot_at(claim, middle) < lot)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

unsigned claim_parts(const struct term_claim *claim, uint32_t lot)
{
    size_t place = place_of(claim, lot);
    bool found = place < claim->lot_count && lot_at(claim, place) == lot;
    return found ? entry_at(claim, place) % (1U << VEHICLE_MAX_PARTS) : 0;
}

void claim_add(struct term_claim *claim, uint32_t lot, unsigned parts)
{
    if (parts == 0 || claim->lot_count == CLAIM_MAX_LOTS || claim_parts(claim, lot))
        return;
    size_t place = place_of(claim, lot);
    uint8_t *at = &claim->lots[2 * place];
    memmove(at + 2, at, 2 * (claim->lot_count++ - place));
    uint32_t entry = lot << VEHICLE_MAX_PARTS | parts;
    at[0] = (uint8_t)(entry >> 8);
    at[1] = (uint8_t)entry;
}

bool claim_is_sound(const struct term_claim *claim)
{
    bool sound = claim->term > 0 && claim->term <= CODEC_MAX_TIME_US &&
                 claim->slice.from <= claim->slice.to && claim->slice.to <= SLICE_WHOLE &&
                 claim->lot_count <= CLAIM_MAX_LOTS;
    for (size_t i = 1; sound && i < claim->lot_count; i++)
        sound = lot_at(claim, i - 1) < lot_at(claim, i);
    return sound;
}

bool demand_is_sound(const struct demand *demand)
{
    const float values[] = {demand->worth, demand->need, demand->weight, demand->before,
                            demand->after};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        if (!within(values[i], 0, NOTE_MAX_WEIGHT))
            return false;
    return demand->colour <= NOTE_MAX_COLOUR;
}

static bool read_address(ProtobufCBinaryData wire, struct address *address)
{
    if (wire.len == ADDRESS_BYTES)
        *address = address_of_ip(wire.data, (uint16_t)(wire.data[16] << 8 | wire.data[17]), 0);
    return wire.len == ADDRESS_BYTES;
}

static bool read_claim(const Cmass__V1__Note__Claim *wire, struct term_claim *claim)
{
    if (wire->lots.len % 2 || wire->lots.len > sizeof claim->lots)
        return false;
    claim->term = wire->term;
    claim->slice = (struct slice){wire->start, wire->end};
    claim->lot_count = (uint32_t)wire->lots.len / 2;
    if (claim->lot_count)
        memcpy(claim->lots, wire->lots.data, wire->lots.len);
    return claim_is_sound(claim);
}

static enum drop read_note(const Cmass__V1__Note *wire, struct note *note)
{
    if (!wire->has_sender || !wire->has_recipient || !wire->has_time_us)
        return DROP_MISSING_FIELD;
    if (wire->n_claims > NOTE_MAX_CLAIMS)
        return DROP_TOO_LARGE;
    *note = (struct note){.site_id = wire->site_id,
                          .time_us = wire->time_us,
                          .radio_digest = wire->radio_digest,
                          .peers_digest = wire->peers_digest,
                          .radius_m = wire->radius_m,
                          .reuse_m = wire->reuse_m,
                          .demand = {wire->fallen_back, wire->colour, wire->worth, wire->need,
                                     wire->weight, wire->before, wire->after},
                          .claim_count = wire->n_claims,
                          .listed = wire->listed,
                          .near = wire->near,
                          .peers_differ = wire->peers_differ,
                          .has_lag = wire->has_lag_us,
                          .lag_us = wire->lag_us,
                          .your_worth = wire->your_worth,
                          .your_need = wire->your_need,
                          .has_other_antenna = wire->other_antenna != NULL};
    enum drop drop = codec_read_position(wire->antenna, &note->antenna);
    drop = drop ? drop : codec_read_position(wire->centre, &note->centre);
    if (!drop && wire->other_antenna)
        drop = codec_read_position(wire->other_antenna, &note->other_antenna);
    bool sound =
        read_address(wire->sender, &note->sender) &&
        read_address(wire->recipient, &note->recipient) &&
        (!wire->has_other || read_address(wire->other, &note->other)) &&
        note->time_us <= CODEC_MAX_TIME_US && within(note->radius_m, 0, FARTHEST_M) &&
        within(note->reuse_m, 0, FARTHEST_M) && demand_is_sound(&note->demand) &&
        demand_is_sound(&(struct demand){.worth = note->your_worth, .need = note->your_need});
    for (size_t i = 0; i < wire->n_claims && sound; i++)
        sound = read_claim(wire->claims[i], &note->claims[i]);
    return drop || sound ? drop : DROP_BAD_VALUE;
}

enum drop codec_decode_note(struct codec *codec, const uint8_t *bytes, size_t size,
                            struct note *note)
{
    if (size > NOTE_MAX_BYTES)
        return DROP_TOO_LARGE;
    arena_clear(&codec->decoding, NOTE_ARENA_SIZE);
    const Cmass__V1__Envelope *wire;
    enum drop drop = codec_unpack(&codec->decoding, bytes, size, &wire);
    if (drop)
        return drop;
    if (wire->body_case == CMASS__V1__ENVELOPE__BODY_NOTE)
        return read_note(wire->note, note);
    return wire->body_case ? DROP_WRONG_SOCKET : DROP_UNKNOWN_MESSAGE;
}

static ProtobufCBinaryData fill_address(uint8_t bytes[ADDRESS_BYTES], const struct address *address)
{
    memcpy(bytes, address->ip, sizeof address->ip);
    bytes[16] = (uint8_t)(address->port >> 8);
    bytes[17] = (uint8_t)address->port;
    return (ProtobufCBinaryData){ADDRESS_BYTES, bytes};
}

static Cmass__V1__Note__Claim *fill_claim(Cmass__V1__Note__Claim *wire,
                                          const struct term_claim *claim)
{
    *wire = (Cmass__V1__Note__Claim)CMASS__V1__NOTE__CLAIM__INIT;
    SET(wire, term, claim->term);
    SET(wire, start, claim->slice.from);
    SET(wire, end, claim->slice.to);
    SET(wire, lots, ((ProtobufCBinaryData){2 * (size_t)claim->lot_count, (uint8_t *)claim->lots}));
    return wire;
}

static void fill_demand(Cmass__V1__Note *wire, const struct demand *demand)
{
    SET(wire, fallen_back, demand->fallen_back);
    SET(wire, colour, demand->colour);
    SET(wire, worth, demand->worth);
    SET(wire, need, demand->need);
    SET(wire, weight, demand->weight);
    SET(wire, before, demand->before);
    SET(wire, after, demand->after);
}

size_t codec_encode_note(const struct note *note, uint8_t bytes[NOTE_MAX_BYTES])
{
    uint8_t addresses[3][ADDRESS_BYTES];
    Cmass__V1__Position positions[3];
    Cmass__V1__Note__Claim holders[NOTE_MAX_CLAIMS];
    Cmass__V1__Note__Claim *claims[NOTE_MAX_CLAIMS];
    Cmass__V1__Note wire = CMASS__V1__NOTE__INIT;
    SET(&wire, sender, fill_address(addresses[0], &note->sender));
    SET(&wire, recipient, fill_address(addresses[1], &note->recipient));
    SET(&wire, site_id, note->site_id);
    SET(&wire, time_us, note->time_us);
    SET(&wire, radio_digest, note->radio_digest);
    SET(&wire, peers_digest, note->peers_digest);
    wire.antenna = codec_fill_position(&positions[0], &note->antenna);
    wire.centre = codec_fill_position(&positions[1], &note->centre);
    SET(&wire, radius_m, note->radius_m);
    SET(&wire, reuse_m, note->reuse_m);
    fill_demand(&wire, &note->demand);
    for (wire.claims = claims; wire.n_claims < note->claim_count; wire.n_claims++)
        claims[wire.n_claims] = fill_claim(&holders[wire.n_claims], &note->claims[wire.n_claims]);
    SET(&wire, listed, note->listed);
    SET(&wire, near, note->near);
    SET(&wire, peers_differ, note->peers_differ);
    SET(&wire, your_worth, note->your_worth);
    SET(&wire, your_need, note->your_need);
    if (note->has_lag)
        SET(&wire, lag_us, note->lag_us);
    if (note->other.family != ADDRESS_NONE)
        SET(&wire, other, fill_address(addresses[2], &note->other));
    if (note->has_other_antenna)
        wire.other_antenna = codec_fill_position(&positions[2], &note->other_antenna);

    Cmass__V1__Envelope envelope = CMASS__V1__ENVELOPE__INIT;
    envelope.body_case = CMASS__V1__ENVELOPE__BODY_NOTE;
    envelope.note = &wire;
    return cmass__v1__envelope__get_packed_size(&envelope) <= NOTE_MAX_BYTES
               ? cmass__v1__envelope__pack(&envelope, bytes)
               : 0;
}
