#include "config/text/utf8.h"

/* The least code that needs each length; a lower one in that length is an overlong form. */
static const uint32_t least_code[UTF8_MAX_BYTES + 1] = {0, 0, 0x80, 0x800, 0x10000};

size_t utf8_decode(const void *bytes, size_t size, uint32_t *code)
{
    const uint8_t *in = bytes;
    if (size == 0)
        return 0;
    if (in[0] < 0x80) {
        *code = in[0];
        return 1;
    }
    size_t length = in[0] >= 0xf0 ? 4 : in[0] >= 0xe0 ? 3 : 2;
    if (in[0] < 0xc0 || in[0] >= 0xf8 || length > size)
        return 0;
    *code = in[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((in[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (in[i] & 0x3fU);
    }
    return *code >= least_code[length] && utf8_is_character(*code) ? length : 0;
}

size_t utf8_encode(uint32_t code, char *out)
{
    static const uint8_t lead[UTF8_MAX_BYTES + 1] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t length = UTF8_MAX_BYTES;
    while (code < least_code[length])
        length--;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3f));
    out[0] = (char)(lead[length] | code);
    return length;
}
