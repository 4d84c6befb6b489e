/* Single characters in UTF-8. */
#ifndef CONFIG_TEXT_UTF8_H
#define CONFIG_TEXT_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UTF8_MAX_BYTES 4

/* The length of the character that begins the `size` bytes, or 0 if they begin with none. */
size_t utf8_decode(const void *bytes, size_t size, uint32_t *code);

/* Writes a character, and returns its length. */
size_t utf8_encode(uint32_t code, char *out);

/* Surrogates and codes past Unicode's last are not. */
static inline bool utf8_is_character(uint32_t code)
{
    return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
}

static inline bool utf8_is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0);
}

#endif
