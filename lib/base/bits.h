/* Sets of small numbers, as arrays of 64-bit words. */
#ifndef LIB_BASE_BITS_H
#define LIB_BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t bits_words(size_t count)
{
    return (count + 63) / 64;
}

static inline bool bits_has(const uint64_t *set, size_t member)
{
    return set[member / 64] >> member % 64 & 1;
}

static inline void bits_add(uint64_t *set, size_t member)
{
    set[member / 64] |= UINT64_C(1) << member % 64;
}

static inline void bits_remove(uint64_t *set, size_t member)
{
    set[member / 64] &= ~(UINT64_C(1) << member % 64);
}

static inline void bits_put(uint64_t *set, size_t member, bool present)
{
    if (present)
        bits_add(set, member);
    else
        bits_remove(set, member);
}

/* Takes the lowest member out of `rest`, which is word `index` of a set and not empty. */
static inline size_t bits_pop(uint64_t *rest, size_t index)
{
    size_t member = index * 64 + (size_t)__builtin_ctzll(*rest);
    *rest &= *rest - 1;
    return member;
}

struct bits_cursor {
    const uint64_t *set;
    size_t words;
    size_t next_word;
    uint64_t rest;
};

/* The next member, or SIZE_MAX after the last. */
static inline size_t bits_next(struct bits_cursor *cursor)
{
    while (!cursor->rest) {
        if (cursor->next_word == cursor->words)
            return SIZE_MAX;
        cursor->rest = cursor->set[cursor->next_word++];
    }
    return bits_pop(&cursor->rest, cursor->next_word - 1);
}

/* Declares `member` and walks it up the set. The body may remove it; it may not use `break`. */
#define FOR_EACH_BIT(member, set, word_count)                                                      \
    for (struct bits_cursor member##_at = {(set), (word_count), 0, 0}; member##_at.words;          \
         member##_at.words = 0)                                                                    \
        for (size_t member; ((member) = bits_next(&member##_at)) != SIZE_MAX;)

#endif
