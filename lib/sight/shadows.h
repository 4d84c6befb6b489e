/* A coarse polar map of what one eye surely can't see: a bit for each bearing, in rings. */
#ifndef LIB_SIGHT_SHADOWS_H
#define LIB_SIGHT_SHADOWS_H

#include "lib/sight/bearings.h"

#define SHADOW_RINGS 32
#define SHADOW_WORDS (BEARINGS / 32)

/* All zero is no shadow. */
struct shadows {
    /* Bins that are closed before the ring begins. A spare ring takes shadows beyond the last. */
    uint32_t closed[(SHADOW_RINGS + 1) * SHADOW_WORDS];
    uint32_t full[SHADOW_RINGS]; /* A bit for each word that was all closed when last lengthened. */
};

/* Starts a shadow behind each box. */
void shadows_cast(struct shadows *restrict shadows, const struct span_block *restrict spans);

/* Carries the shadows that were cast out to the last ring. Until then, they hide less. */
void shadows_lengthen(struct shadows *shadows);

/* A bit for each lane whose span, widened to whole words, lies wholly in lengthened shadows. */
uint32_t shadows_hide(const struct shadows *restrict shadows,
                      const struct span_block *restrict spans);

/* A bit for each lane that begins within range_m, but for narrow ones wholly in shadow. */
uint32_t shadows_spare(const struct shadows *restrict shadows,
                       const struct span_block *restrict spans, float range_m);

#endif
