/*
 * Usage: seeded-messages NAME SEED COUNT
 * For other decoders to check. NAME is cam, bsm, psm, sdsm, or a dialect of the CPM. Prints a line
 * for each datagram: its Ethernet frame in hex, a tab, and the fields of a CAM, or else the bare
 * message in hex. Fails if we don't read a CAM back.
 */
#include "lib/base/random.h"
#include "tests/proto/cam_variants.h"
#include "tests/proto/seeded.h"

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

static void print_hex(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        printf("%02x", bytes[i]);
}

static bool print_cam(uint64_t *state)
{
    struct cam cam = seeded_cam(state);
    struct packet packet = seeded_packet(&cam, state);
    print_hex(packet.bytes, packet.size);
    print_fields(&cam);
    return reads_as(packet.bytes, packet.size, V2X_AUTO, &cam);
}

struct packets {
    struct packet each[8];
    size_t count;
};

static void add_packet(void *context, const uint8_t *bytes, size_t size)
{
    struct packets *packets = context;
    keep_packet(&packets->each[packets->count++], bytes, size);
}

static void print_message(uint64_t *state, struct v2x_encoding encoding)
{
    static struct v2x_position position;
    static struct v2x_list list;
    struct packets bare = {0}, framed = {0};
    seeded_message(&(uint64_t){*state}, encoding, &position, &list, add_packet, &bare);
    encoding.framing = V2X_ETHERNET;
    seeded_message(state, encoding, &position, &list, add_packet, &framed);
    for (size_t i = 0; i < bare.count; i++) {
        print_hex(framed.each[i].bytes, framed.each[i].size);
        putchar('\t');
        print_hex(bare.each[i].bytes, bare.each[i].size);
        putchar('\n');
    }
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        struct v2x_encoding encoding;
    } kinds[] = {{"cam", {.format = V2X_CAM}},
                 {"bsm", {.format = V2X_BSM}},
                 {"psm", {.format = V2X_PSM}},
                 {"sdsm", {.format = V2X_SDSM}},
                 {"vanetza", {.format = V2X_CPM, .dialect = V2X_VANETZA}},
                 {"ros", {.format = V2X_CPM, .dialect = V2X_ROS}},
                 {"oscar", {.format = V2X_CPM, .dialect = V2X_OSCAR}}};
    size_t kind = 0;
    while (argc == 4 && kind < COUNT_OF(kinds) && strcmp(argv[1], kinds[kind].name) != 0)
        kind++;
    if (argc != 4 || kind == COUNT_OF(kinds))
        return EXIT_FAILURE;
    uint64_t state = strtoull(argv[2], NULL, 10);
    for (unsigned long left = strtoul(argv[3], NULL, 10); left > 0; left--) {
        if (kinds[kind].encoding.format != V2X_CAM)
            print_message(&state, kinds[kind].encoding);
        else if (!print_cam(&state))
            return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
