/* What a unit tells a neighbour on its channel. cmass.proto's Note describes each member. */
#ifndef PROTO_NOTE_H
#define PROTO_NOTE_H

#include "lib/share.h"
#include "proto/address.h"
#include "proto/codec.h"

#define NOTE_MAX_BYTES 1232
#define NOTE_MAX_CLAIMS 3
#define NOTE_MAX_COLOUR 255
#define NOTE_MAX_WEIGHT 1e12F
#define NOTE_MAX_WORTH 1e9

/* Vehicles are claimed by lot, which follows from the station id. */
#define CLAIM_LOTS 8192
#define CLAIM_MAX_LOTS 150

/* A promise to use no more than this in one term. */
struct term_claim {
    uint64_t term;
    struct slice slice;
    uint32_t lot_count;
    uint8_t lots[2 * CLAIM_MAX_LOTS]; /* As on the wire. */
};

bool claim_is_sound(const struct term_claim *claim);

/* The parts of that lot's vehicles that it claims, as bits. See radio_vehicle_parts(). */
unsigned claim_parts(const struct term_claim *claim, uint32_t lot);

/* Does nothing if it is full, or has the lot already. */
void claim_add(struct term_claim *claim, uint32_t lot, unsigned parts);

/* What a unit asks for, and where that puts it among the others. */
struct demand {
    bool fallen_back;
    uint32_t colour;
    float worth;
    float need;
    float weight;
    float before;
    float after;
};

bool demand_is_sound(const struct demand *demand);

struct note {
    struct address sender;
    struct address recipient;
    uint32_t site_id;
    uint64_t time_us;
    uint32_t radio_digest;
    uint32_t peers_digest;

    struct cmass_position antenna;
    struct cmass_position centre;
    float radius_m;
    float reuse_m;

    struct demand demand;
    struct term_claim claims[NOTE_MAX_CLAIMS];
    size_t claim_count;

    /* Of the recipient */
    bool listed;
    bool near;
    bool peers_differ;
    bool has_lag;
    int64_t lag_us;
    float your_worth;
    float your_need;

    /* Another of the sender's neighbours. ADDRESS_NONE: there is none. */
    struct address other;
    bool has_other_antenna;
    struct cmass_position other_antenna;
};

/* Checks every value. Addresses come without an interface. */
enum drop codec_decode_note(struct codec *codec, const uint8_t *bytes, size_t size,
                            struct note *note);

/* Returns the size. */
size_t codec_encode_note(const struct note *note, uint8_t bytes[NOTE_MAX_BYTES]);

#endif
