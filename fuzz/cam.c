/* In every framing, a datagram is dropped or gives a CAM that survives encoding and a frame. */
#include "proto/cam/cam.h"
#include "fuzz/rig.h"
#include "lib/check.h"

static void require_sound(const struct cam *cam)
{
    struct cmass_beacon beacon = cam_to_beacon(cam, 23);
    REQUIRE(check_beacon(&beacon));

    uint8_t bytes[CAM_MAX_ENCODED];
    struct cam again;
    REQUIRE(cam_decode(bytes, cam_encode(cam, CAM_ETHERNET, bytes), CAM_AUTO, &again) == DROP_NONE);
    REQUIRE(again.station_id == cam->station_id && again.generation_ms == cam->generation_ms);
    REQUIRE(again.latitude_e7 == cam->latitude_e7 && again.longitude_e7 == cam->longitude_e7);
    REQUIRE(again.heading_ddeg == cam->heading_ddeg && again.speed_cmps == cam->speed_cmps);
}

static void write_seed(unsigned index, FILE *out)
{
    struct cam cam = {2, 1, 1000, CAM_PASSENGER_CAR, 490001000, 84001000, 900, 800, 45, 18, -70};
    uint8_t bytes[CAM_MAX_ENCODED];
    if (index != CAM_AUTO) {
        fwrite(bytes, 1, cam_encode(&cam, (enum cam_framing)index, bytes), out);
        return;
    }
    /* Version 1, signed: the basic header, then signedData around unsecuredData and its length. */
    cam.version = 1;
    size_t length = cam_encode(&cam, CAM_GEONETWORKING, bytes) - 4;
    const uint8_t head[] = {0x12, 0, 5, 1, 3, 0x81, 0, 0x40, 3, 0x80, 0x81, (uint8_t)length};
    fwrite(head, 1, sizeof head, out);
    fwrite(bytes + 4, 1, length, out);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    return fuzz_plant_seeds(CAM_JSON + 1, write_seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct cam cam;
    for (enum cam_framing framing = CAM_AUTO; framing <= CAM_JSON; framing++)
        if (cam_decode(bytes, size, framing, &cam) == DROP_NONE)
            require_sound(&cam);
    /* An engine takes a thousand times as long as the decoder, so only some stations get one. */
    if (cam_decode(bytes, size, CAM_AUTO, &cam) == DROP_NONE && cam.station_id % 16 == 1)
        rig_try_datagram(bytes, size);
    return 0;
}
