/*
 * Usage: seeded-cams SEED COUNT
 * Prints a line for each CAM: its Ethernet frame in hex, the fields that went in, and the fields
 * that we read back, with a tab between the three.
 */
#include "lib/base/random.h"
#include "tests/proto/cam_variants.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void print_fields(const struct cam *cam)
{
    printf("\t%" PRIu32 " %" PRIu32 " %" PRIu32 " %" PRIu32 " %" PRId32 " %" PRId32 " %" PRIu32
           " %" PRIu32 " %" PRIu32 " %" PRIu32,
           cam->version, cam->station_id, cam->generation_ms, cam->station_type, cam->latitude_e7,
           cam->longitude_e7, cam->heading_ddeg, cam->speed_cmps, cam->length_dm, cam->width_dm);
}

static struct packet seeded_packet(const struct cam *cam, uint64_t *state)
{
    struct packet packet = {0};
    if (random_below(state, 4) == 0) {
        packet.size = cam_encode(cam, CAM_ETHERNET, packet.bytes);
        return packet;
    }
    struct variant variant = {0};
    variant.path_points = random_below(state, 2) ? random_below(state, 41) : 0;
    variant.release_2 = cam->version == 2 && random_below(state, 3) == 0;
    variant.basic_extension = random_below(state, 8) == 0;
    variant.signer = (enum signer)random_below(state, 3);
    variant.padding = random_below(state, 4) ? 0 : random_below(state, 30);
    return cam_variant(cam, variant);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return EXIT_FAILURE;
    uint64_t state = strtoull(argv[1], NULL, 10);
    for (unsigned long left = strtoul(argv[2], NULL, 10); left > 0; left--) {
        struct cam cam = seeded_cam(&state);
        struct packet packet = seeded_packet(&cam, &state);
        for (size_t i = 0; i < packet.size; i++)
            printf("%02x", packet.bytes[i]);
        print_fields(&cam);
        enum drop drop = cam_decode(packet.bytes, packet.size, CAM_AUTO, &cam);
        if (drop)
            printf("\t%s", drop_name(drop));
        else
            print_fields(&cam);
        putchar('\n');
    }
    return EXIT_SUCCESS;
}
