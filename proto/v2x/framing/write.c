/* From a message to a datagram. Nothing is signed. */
#include "proto/v2x/framing/framing.h"
#include "proto/v2x/stamp.h"

#define BTP_HEADER_SIZE 4
#define LONGEST_HEADERS 58

bool framing_can_wrap(enum v2x_framing framing, enum family family)
{
    if (framing == V2X_BTP || framing == V2X_GEONETWORKING)
        return family == FAMILY_ETSI;
    if (framing == V2X_WSMP || framing == V2X_RSU_TEXT)
        return family == FAMILY_SAE;
    return framing == V2X_AUTO || framing == V2X_BARE || framing == V2X_ETHERNET;
}

/* A locally administered one. */
static void put_mac_address(struct bit_writer *writer, const struct outlet *outlet)
{
    put_bits(writer, 0x0200, 16);
    put_bits(writer, outlet->station_id, 32);
}

static void put_geonetworking(struct bit_writer *writer, const struct outlet *outlet, size_t size)
{
    put_bits(writer, 0x11000501, 32); /* Version 1, unsigned, for one second and one hop. */
    put_bits(writer, 0x205002, 24);   /* BTP-B in a single-hop broadcast. */
    put_bits(writer, outlet->roadside ? 0 : 0x80, 8); /* Whether the station moves. */
    put_bits(writer, BTP_HEADER_SIZE + size, 16);
    put_bits(writer, 0x0100, 16);

    put_bits(writer, outlet->roadside ? 15 << 10 : 5 << 10, 16); /* The station's type. */
    put_mac_address(writer, outlet);
    put_bits(writer, its_time_ms(outlet->time_us, outlet->encoding.utc), 32);
    put_bits(writer, (uint32_t)outlet->latitude_e7, 32);
    put_bits(writer, (uint32_t)outlet->longitude_e7, 32);
    put_bits(writer, 0, 64); /* No speed, no heading, and the reserved bytes. */
}

static void put_wsmp(struct bit_writer *writer, const struct outlet *outlet, size_t size)
{
    uint32_t psid = outlet->format->service;
    unsigned length_size = size < 0x80 ? 0 : size < 0x100 ? 1 : 2; /* After its first byte. */
    size_t secured_size = 3 + length_size + size;
    put_bits(writer, WSMP_VERSION << 8, 16);
    put_bits(writer, psid, psid < 0x80 ? 8 : 16);
    put_bits(writer, secured_size | (secured_size < 0x80 ? 0 : 0x8000),
             secured_size < 0x80 ? 8 : 16);
    put_bits(writer, SECURITY_VERSION << 8 | CONTENT_UNSECURED, 16);
    put_bits(writer, length_size ? 0x80 | length_size : size, 8);
    put_bits(writer, size, 8 * length_size);
}

static void put_headers(struct bit_writer *writer, const struct outlet *outlet, size_t size)
{
    enum v2x_framing framing = outlet->encoding.framing;
    if (framing == V2X_ETHERNET) {
        bool etsi = outlet->format->family == FAMILY_ETSI;
        put_bits(writer, UINT64_MAX, 48);
        put_mac_address(writer, outlet);
        put_bits(writer, etsi ? ETHERTYPE_GEONETWORKING : ETHERTYPE_WSMP, 16);
        framing = etsi ? V2X_GEONETWORKING : V2X_WSMP;
    }
    if (framing == V2X_WSMP)
        put_wsmp(writer, outlet, size);
    if (framing == V2X_GEONETWORKING)
        put_geonetworking(writer, outlet, size);
    if (framing == V2X_GEONETWORKING || framing == V2X_BTP)
        put_bits(writer, outlet->format->service << 16, 32);
}

void outlet_send_whole(struct outlet *outlet, const void *bytes, size_t size)
{
    outlet->sink(outlet->context, bytes, size);
    outlet->sent++;
    outlet->encoding.sequence++;
}

void outlet_send(struct outlet *outlet, const struct bit_writer *message)
{
    struct bit_writer frame = {.bytes = (uint8_t[V2X_MAX_MESSAGE]){0}};
    if (outlet->format->family == FAMILY_SAE) {
        put_bits(&frame, outlet->format->message_id, 16);
        put_open(&frame, message);
        message = &frame;
    }
    struct bytes bare = {.at = message->bytes, .left = bytes_written(message)};
    if (outlet->encoding.framing == V2X_RSU_TEXT) {
        char text[RSU_TEXT_SIZE];
        outlet_send_whole(outlet, text, rsu_text_write(outlet, bare, text));
        return;
    }
    struct bit_writer datagram = {.bytes = (uint8_t[LONGEST_HEADERS + V2X_MAX_MESSAGE]){0}};
    put_headers(&datagram, outlet, bare.left);
    memcpy(datagram.bytes + bytes_written(&datagram), bare.at, bare.left);
    outlet_send_whole(outlet, datagram.bytes, bytes_written(&datagram) + bare.left);
}
