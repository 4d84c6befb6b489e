/*
 * Usage: seeded-cams SEED COUNT
 * Prints a line for each CAM: its Ethernet frame in hex, a tab, and the fields that went in. Fails
 * if we don't read them back.
 */
#include "lib/base/random.h"
#include "tests/proto/cam_variants.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void print_fields(const struct cam *cam)
{
    printf("\t%" PRIu32 " %" PRIu32 " %" PRIu32 " %" PRIu32 " %" PRId32 " %" PRId32 " %" PRIu32
           " %" PRIu32 " %" PRIu32 " %" PRIu32 " %d\n",
           cam->version, cam->station_id, cam->generation_ms, cam->station_type, cam->latitude_e7,
           cam->longitude_e7, cam->heading_ddeg, cam->speed_cmps, cam->length_dm, cam->width_dm,
           cam->backward);
}

static struct packet seeded_packet(const struct cam *cam, uint64_t *state)
{
    if (random_below(state, 4) == 0)
        return cam_packet(cam, V2X_ETHERNET);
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
        if (!reads_as(packet.bytes, packet.size, V2X_AUTO, &cam))
            return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
