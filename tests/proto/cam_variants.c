#include "tests/proto/cam_variants.h"

#include "lib/base/random.h"

#include <string.h>

/* Places in the shortest bare CAM, in bits. */
#define CONTAINER_FLAGS_AT 64
#define BASIC_AT 67
#define HIGH_FREQUENCY_AT 199
#define END_OF_VERSION_2 322
#define END_OF_VERSION_1 327

#define COMMON_HEADER_AT 18
#define PAYLOAD_LENGTH_AT 22

static void copy_bits(struct bit_writer *writer, const uint8_t *from, size_t first, size_t end)
{
    for (size_t at = first; at < end; at++)
        put_bits(writer, (unsigned)from[at / 8] >> (7 - at % 8), 1);
}

static void put_path(struct bit_writer *writer, struct variant variant)
{
    put_bits(writer, 0, 1 + 4 + 8); /* A vehicle's container, its role and its lights. */
    put_bits(writer, variant.path_points, 6);
    for (unsigned i = 0; i < variant.path_points; i++) {
        put_bits(writer, 0, 1);
        put_bits(writer, 131071 + 40 * i, 18);
        put_bits(writer, 131071 - 25 * i, 18);
        put_bits(writer, variant.bad_path ? 32767 : 12700, 15);
    }
}

static void put_addition(struct bit_writer *writer, uint64_t content, unsigned size)
{
    put_bits(writer, 1, 8); /* There is one addition, and it is present. */
    put_bits(writer, size, 8);
    put_bits(writer, content, 8 * size);
}

static size_t put_cam(uint8_t *out, const uint8_t *plain, uint32_t version, struct variant variant)
{
    struct bit_writer writer = {.bytes = out};
    copy_bits(&writer, plain, 0, CONTAINER_FLAGS_AT);
    put_bits(&writer, variant.release_2, 1);
    put_bits(&writer, variant.path_points > 0, 1);
    put_bits(&writer, 0, 1);
    put_bits(&writer, variant.basic_extension, 1);
    copy_bits(&writer, plain, BASIC_AT + 1, HIGH_FREQUENCY_AT);
    if (variant.basic_extension)
        put_addition(&writer, 0xabcdef, 3);
    copy_bits(&writer, plain, HIGH_FREQUENCY_AT,
              version == 1 ? END_OF_VERSION_1 : END_OF_VERSION_2);
    if (variant.path_points)
        put_path(&writer, variant);
    if (variant.release_2) /* One container: number 3, the very low frequency one, empty. */
        put_addition(&writer, 0x01008000, 4);
    return bytes_written(&writer);
}

static void append(struct packet *packet, const void *bytes, size_t size)
{
    memcpy(packet->bytes + packet->size, bytes, size);
    packet->size += size;
}

#define APPEND(packet, literal) append(packet, literal, sizeof(literal) - 1)

/* For keys, digests and signatures, which nobody here checks. */
static void fill(struct packet *packet, size_t size)
{
    memset(packet->bytes + packet->size, 0x5a, size);
    packet->size += size;
}

static void append_signature(struct packet *packet)
{
    APPEND(packet, "\x80\x82");
    fill(packet, 64);
}

static void append_certificate(struct packet *packet)
{
    APPEND(packet, "\x81\x01\x01\x80\x03\x00\x80"); /* One, explicit, and its issuer's digest. */
    fill(packet, 8);
    APPEND(packet,
           "\x10\x83\x00\x00\x00\x00\x00\x28\x00\x00\x00\x86\x00\x02"); /* For two years... */
    APPEND(packet, "\x01\x01\x00\x01\x24\x80\x80\x82"); /* ...it may sign CAMs, with this key. */
    fill(packet, 32);
    append_signature(packet);
}

static struct packet sign(const struct packet *plain, enum signer signer)
{
    struct packet packet = {0};
    append(&packet, plain->bytes, COMMON_HEADER_AT);
    packet.bytes[GEONETWORKING_AT] = 0x12;
    APPEND(&packet, "\x03\x81\x00\x40\x03\x80");
    size_t size = plain->size - COMMON_HEADER_AT;
    if (size >= 256)
        append(&packet, (uint8_t[]){0x82, (uint8_t)(size >> 8)}, 2);
    else if (size >= 128)
        APPEND(&packet, "\x81");
    append(&packet, &(uint8_t){(uint8_t)size}, 1);
    append(&packet, plain->bytes + COMMON_HEADER_AT, size);
    APPEND(&packet, "\x40\x01\x24\x00\x02\x40\x00\x00\x00\x00\x00"); /* The service and the time. */
    if (signer == SIGNER_CERTIFICATE) {
        append_certificate(&packet);
    } else {
        APPEND(&packet, "\x80");
        fill(&packet, 8);
    }
    append_signature(&packet);
    return packet;
}

void keep_packet(void *packet, const uint8_t *bytes, size_t size)
{
    ((struct packet *)packet)->size = 0;
    append(packet, bytes, size);
}

struct packet cam_packet(const struct cam *cam, enum v2x_framing framing)
{
    struct packet packet = {0};
    cam_write(cam, &(struct outlet){.format = &cam_format,
                                    .encoding.framing = framing,
                                    .sink = keep_packet,
                                    .context = &packet,
                                    .station_id = cam->station_id});
    return packet;
}

struct packet cam_variant(const struct cam *cam, struct variant variant)
{
    struct packet shortest = cam_packet(cam, V2X_ETHERNET);
    const uint8_t *plain = shortest.bytes;
    struct packet packet = {0};
    append(&packet, plain, BARE_AT);
    packet.size += put_cam(packet.bytes + BARE_AT, plain + BARE_AT, cam->version, variant);
    packet.bytes[PAYLOAD_LENGTH_AT] = (uint8_t)((packet.size - BTP_AT) >> 8);
    packet.bytes[PAYLOAD_LENGTH_AT + 1] = (uint8_t)(packet.size - BTP_AT);
    if (variant.signer != SIGNER_NONE)
        packet = sign(&packet, variant.signer);
    fill(&packet, variant.padding);
    return packet;
}

bool reads_as(const void *bytes, size_t size, enum v2x_framing framing, const struct cam *meant)
{
    struct v2x_position a, b;
    return !v2x_decode(&(struct v2x_datagram){bytes, size, framing, 0}, &a, NULL).drop &&
           !cam_to_position(meant, &b) && a.station_id == b.station_id && a.kind == b.kind &&
           a.stamp == b.stamp && a.box.centre.latitude_deg == b.box.centre.latitude_deg &&
           a.box.centre.longitude_deg == b.box.centre.longitude_deg &&
           a.box.heading_deg == b.box.heading_deg && a.speed_mps == b.speed_mps &&
           a.box.length_m == b.box.length_m && a.box.width_m == b.box.width_m &&
           a.box.height_m == b.box.height_m;
}

/* The ends of a range are where decoders go wrong, so they come often. */
static int64_t draw(uint64_t *state, int64_t least, int64_t most)
{
    uint32_t choice = random_below(state, 16);
    if (choice < 3)
        return (int64_t[]){least, most - 1, most}[choice];
    return least + (int64_t)(random_bits(state) % (uint64_t)(most - least + 1));
}

struct cam seeded_cam(uint64_t *state)
{
    struct cam cam = {.rssi_dbm = NAN};
    cam.version = (uint32_t)draw(state, 1, 2);
    cam.station_id = (uint32_t)draw(state, 0, UINT32_MAX);
    cam.generation_ms = (uint32_t)draw(state, 0, UINT16_MAX);
    cam.station_type = (uint32_t)draw(state, 0, CAM_ROADSIDE_UNIT - 1);
    cam.latitude_e7 = (int32_t)draw(state, latitudes.least, latitudes.most - 1);
    cam.longitude_e7 = (int32_t)draw(state, longitudes.least, longitudes.most - 1);
    cam.heading_ddeg = (uint32_t)draw(state, 0, CAM_NO_HEADING);
    cam.speed_cmps = (uint32_t)draw(state, 0, CAM_NO_SPEED);
    cam.length_dm = (uint32_t)draw(state, 1, CAM_NO_LENGTH);
    cam.width_dm = (uint32_t)draw(state, 1, CAM_NO_WIDTH);
    cam.backward = random_below(state, 4) == 0;
    return cam;
}
