/* Any datagram is dropped, or survives encoding again and a frame of a running engine. */
#include "fuzz/rig.h"

static bool survives_encoding(const uint8_t *bytes, size_t size)
{
    static uint8_t encoded[CODEC_MAX_MESSAGE];
    struct message message;
    if (codec_decode(rig_codec(), bytes, size, &message) != DROP_NONE)
        return false;
    enum message_type type = message.type;
    size = codec_encode(rig_codec(), &message, encoded, sizeof encoded);
    REQUIRE(size > 0);
    REQUIRE(codec_decode(rig_codec(), encoded, size, &message) == DROP_NONE);
    REQUIRE(message.type == type);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (survives_encoding(bytes, size))
        rig_try_datagram(bytes, size);
    return 0;
}
