#include "sim/play/tally.h"

static void join_spans(struct tally *tally)
{
    for (size_t i = 0; i < TALLY_SPANS; i++) {
        struct span span = tally->spans[i];
        tally->spans[i] = (struct span){0, 0};
        tally->spans[i / 2].weight += span.weight;
        tally->spans[i / 2].seen += span.seen;
    }
    tally->span_shift++;
}

void tally_frame(struct tally *tally, struct span frame)
{
    uint64_t index = (uint64_t)tally->sums[SUM_FRAMES];
    if (index >> tally->span_shift == TALLY_SPANS)
        join_spans(tally);
    tally->spans[index >> tally->span_shift].weight += frame.weight;
    tally->spans[index >> tally->span_shift].seen += frame.seen;
    tally->sums[SUM_FRAMES]++;
    tally->sums[SUM_WEIGHT] += frame.weight;
    tally->sums[SUM_SEEN] += frame.seen;
}

size_t tally_span_count(const struct tally *tally)
{
    uint64_t frames = (uint64_t)tally->sums[SUM_FRAMES];
    return frames == 0 ? 0 : (size_t)((frames - 1) >> tally->span_shift) + 1;
}

/* FNV-1a's step. */
uint64_t digest_add(uint64_t digest, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        digest = (digest ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3U;
    return digest;
}
