/*
 * Range asymmetric numeral systems (Duda, 2013), with fixed probabilities. So what a symbol costs
 * is known before it is written, which is what lets a part be filled to the byte.
 */
#ifndef PERCEPTION_PACK_CODER_H
#define PERCEPTION_PACK_CODER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CODER_BITS 12
#define CODER_ONE (1u << CODER_BITS)
#define CODER_LOW ((uint64_t)1 << 24) /* The state is at least this, and below 2^40. */
#define CODER_STATE_BYTES 5

/* Costs count in these. */
#define COST_BIT 256u
#define COST_BYTE 2048u

/* A symbol, as its slots of CODER_ONE. */
struct symbol {
    uint16_t first;
    uint16_t count;
};

/* A plain number of up to CODER_BITS. */
static inline struct symbol slots_of_bits(unsigned value, int bits)
{
    return (struct symbol){(uint16_t)(value << (CODER_BITS - bits)), (uint16_t)(CODER_ONE >> bits)};
}

/* Writes backwards from `end`, and returns the first byte. */
static inline uint8_t *coder_write(const struct symbol *symbols, size_t count, uint8_t *end)
{
    uint64_t state = CODER_LOW;
    while (count--) {
        struct symbol slots = symbols[count];
        if (state >= (CODER_LOW << (16 - CODER_BITS)) * slots.count) {
            *--end = (uint8_t)state;
            *--end = (uint8_t)(state >> 8);
            state >>= 16;
        }
        state = (state / slots.count << CODER_BITS) + state % slots.count + slots.first;
    }
    for (int i = 0; i < CODER_STATE_BYTES; i++, state >>= 8)
        *--end = (uint8_t)state;
    return end;
}

/* Past its end it reads on, from the last two bytes, and `left` falls below 0. */
struct decoder {
    uint64_t state;
    const uint8_t *end;
    ptrdiff_t left;
};

/* Of at least CODER_STATE_BYTES. */
static inline struct decoder decoder_open(const uint8_t *bytes, size_t size)
{
    struct decoder decoder = {0, bytes + size, (ptrdiff_t)size - CODER_STATE_BYTES};
    for (int i = 0; i < CODER_STATE_BYTES; i++)
        decoder.state = decoder.state << 8 | bytes[i];
    return decoder;
}

static inline unsigned decoder_slot(const struct decoder *decoder)
{
    return decoder->state & (CODER_ONE - 1);
}

/* Without a branch, since none could be predicted. */
static inline void decoder_take(struct decoder *decoder, struct symbol slots)
{
    uint64_t state =
        slots.count * (decoder->state >> CODER_BITS) + decoder_slot(decoder) - slots.first;
    const uint8_t *next = decoder->end - (decoder->left > 2 ? decoder->left : 2);
    uint64_t low = -(uint64_t)(state < CODER_LOW);
    decoder->state = state << (16 & low) | ((uint64_t)(next[0] << 8 | next[1]) & low);
    decoder->left -= (ptrdiff_t)(2 & low);
}

static inline unsigned decoder_bits(struct decoder *decoder, int bits)
{
    unsigned value = decoder_slot(decoder) >> (CODER_BITS - bits);
    decoder_take(decoder, slots_of_bits(value, bits));
    return value;
}

/* Whether it stands where the writer began. Damaged bytes all but never lead there. */
static inline bool decoder_is_done(const struct decoder *decoder)
{
    return decoder->left == 0 && decoder->state == CODER_LOW;
}

#endif
