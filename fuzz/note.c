/*
 * Any datagram on the neighbours' socket is dropped, or survives encoding again. A unit that hears
 * it from a peer and from a stranger, frame after frame, sends sound notes and holds a sound slice.
 */
#include "proto/note.h"
#include "config/config.h"
#include "fuzz/rig.h"

#define FRAMES 18

static const char SITE[] = "frame: {clock: external}\n"
                           "payload: {bytes_per_m2: 0.1}\n"
                           "neighbours: {listen: '127.0.0.1:4750', peers: ['127.0.0.1:4751']}\n";

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct note note;
    if (codec_decode_note(rig_codec(), bytes, size, &note) != DROP_NONE)
        return 0;
    uint8_t encoded[NOTE_MAX_BYTES];
    size_t encoded_size = codec_encode_note(&note, encoded);
    REQUIRE(codec_decode_note(rig_codec(), encoded, encoded_size, &note) == DROP_NONE);

    struct settings settings;
    REQUIRE(config_parse(&settings, SITE, sizeof SITE - 1, "/cmass.yaml", &(struct fault){0}));
    settings.params.max_stations = settings.params.max_tracks = 8;
    struct rig rig;
    rig_open(&rig, &settings);
    struct address gateway = rig.source;
    struct message car = {.type = MESSAGE_BEACON, .beacon = CMASS_BEACON_INIT};
    car.beacon.box.centre.east_m = 10;
    for (int frame = 0; frame < FRAMES; frame++) {
        rig.source = settings.neighbours.peers.addresses[0];
        rig_receive(&rig, PORT_NEIGHBOURS, bytes, size);
        /* The same, for the terms that count. */
        for (size_t i = 0; i < note.claim_count; i++)
            note.claims[i].term = rig.time_us / 400000 + 1 + i;
        rig.source = frame % 2 ? rig.source : note.sender;
        rig_receive(&rig, PORT_NEIGHBOURS, encoded, codec_encode_note(&note, encoded));
        rig.source = gateway;
        rig_send(&rig, &car);
        rig_tick(&rig);
    }
    rig_report(rig.engine);
    rig_close(&rig);
    return 0;
}
