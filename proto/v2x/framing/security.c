/* In both versions the payload comes before the signature, which need not be understood. */
#include "proto/v2x/framing/framing.h"

#define CONTENT_SIGNED 0x81
#define CONTENT_ENCRYPTED 0x82
#define SIGNED_PAYLOAD_HAS_DATA 0x40
#define MAX_LAYERS 3

/* TS 103 097 v1.2.1. */
#define OLDER_VERSION 2
enum older_payload {
    OLDER_UNSECURED,
    OLDER_SIGNED,
    OLDER_ENCRYPTED,
    OLDER_SIGNED_EXTERNAL,
    OLDER_SIGNED_AND_ENCRYPTED,
};

uint64_t take_prefixed(struct bytes *bytes)
{
    uint64_t first = bytes_big(bytes, 1);
    size_t more = 0;
    while (more < 3 && first & 0x80U >> more)
        more++;
    return (first & 0xffU >> more) << 8 * more | bytes_big(bytes, more);
}

static enum drop unwrap_older(struct bytes *bytes)
{
    bytes_take(bytes, (size_t)take_prefixed(bytes)); /* The header's fields. */
    uint64_t type = bytes_big(bytes, 1);
    *bytes = bytes_take(bytes, (size_t)take_prefixed(bytes));
    if (bytes->overrun)
        return DROP_MALFORMED;
    if (type == OLDER_ENCRYPTED || type == OLDER_SIGNED_AND_ENCRYPTED)
        return DROP_CAM_ENCRYPTED;
    return type <= OLDER_SIGNED ? DROP_NONE : DROP_MALFORMED;
}

/* An OCTET STRING in OER. */
static struct bytes take_octets(struct bytes *bytes)
{
    uint64_t length = bytes_big(bytes, 1);
    if (length >= 0x80)
        length = length - 0x80 <= 4 ? bytes_big(bytes, (size_t)length - 0x80) : SIZE_MAX;
    return bytes_take(bytes, (size_t)length);
}

enum drop security_unwrap(struct bytes *bytes)
{
    for (int layer = 0; layer < MAX_LAYERS; layer++) {
        uint64_t version = bytes_big(bytes, 1);
        if (layer == 0 && version == OLDER_VERSION)
            return unwrap_older(bytes);
        uint64_t content = bytes_big(bytes, 1);
        if (bytes->overrun)
            return DROP_MALFORMED;
        if (version != SECURITY_VERSION)
            return DROP_CAM_SECURITY_VERSION;
        if (content == CONTENT_ENCRYPTED)
            return DROP_CAM_ENCRYPTED;
        if (content == CONTENT_UNSECURED) {
            *bytes = take_octets(bytes);
            return bytes->overrun ? DROP_MALFORMED : DROP_NONE;
        }
        bytes_take(bytes, 1); /* The hash algorithm. */
        if (content != CONTENT_SIGNED || !(bytes_big(bytes, 1) & SIGNED_PAYLOAD_HAS_DATA))
            return DROP_MALFORMED;
    }
    return DROP_MALFORMED;
}
