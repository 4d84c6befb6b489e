/* The input as a packed part; and as points and a grant, which must survive packing. */
#include "fuzz/fuzz.h"
#include "perception/pack/pack.h"
#include "proto/bytes.h"

#define ROOM 20000

static struct packer *packer;
static struct cloud *sent, *got;

static const struct packed *pack_bytes(const uint8_t *bytes, size_t size)
{
    struct bytes rest = {.at = bytes, .left = size};
    uint64_t flags = bytes_big(&rest, 1);
    struct pack_order order = {.ground = flags & 1, .intensity = flags & 2};
    order.header_bytes = (size_t)(flags >> 4) * 5;
    order.bytes = (size_t)bytes_big(&rest, 2);
    order.part_bytes = (size_t)bytes_big(&rest, 1) * 7;
    float unit_m = flags & 4 ? 1.1f : 0.04f, rise_m = flags & 8 ? 0.9f : 0.01f;
    cloud_clear(sent);
    sent->has_above = sent->has_intensity = true;
    for (const uint8_t *at = rest.at; at + 4 <= rest.at + rest.left; at += 4) {
        float above_m = (float)at[2] / 64 - 0.6f;
        cloud_add(sent, (struct cloud_point){
                            (float)(at[0] - 128) * unit_m, (float)(at[1] - 128) * unit_m,
                            above_m + (float)(at[3] - 128) * rise_m, (float)at[3] / 255, above_m});
    }
    const struct packed *packed = pack_cloud(packer, sent, &order);
    REQUIRE(packed->bytes <= order.bytes);
    for (size_t i = 0; i < packed->part_count; i++)
        REQUIRE(order.header_bytes + packed->parts[i].size <= order.part_bytes);
    return packed;
}

static void write_seed(unsigned index, FILE *out)
{
    uint8_t bytes[600] = {(uint8_t)index, 9, 0, 200};
    for (unsigned i = 4; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(i * i / 7);
    const struct packed *packed = pack_bytes(bytes, sizeof bytes);
    fwrite(packed->parts[0].data, 1, packed->parts[0].size, out);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    packer = packer_new(ROOM);
    sent = cloud_new(ROOM);
    got = cloud_new(ROOM);
    return fuzz_plant_seeds(8, write_seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct pack_span span;
    cloud_clear(got);
    if (unpack_part(packer, bytes, size, got, &span) != UNPACK_OK)
        REQUIRE(got->count == 0);
    for (size_t i = 0; i < got->count; i++)
        REQUIRE(within(pack_tile_at(got->points[i].x, got->points[i].y), span.first_tile,
                       span.end_tile - 1));

    const struct packed *packed = pack_bytes(bytes, size);
    cloud_clear(got);
    for (size_t i = 0; i < packed->part_count; i++)
        REQUIRE(unpack_part(packer, packed->parts[i].data, packed->parts[i].size, got, &span) ==
                UNPACK_OK);
    REQUIRE(got->count == packed->points && got->count <= sent->count);
    return 0;
}
