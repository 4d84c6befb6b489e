/* Shannon's rate, on a grant's own part of the band and of the time. */
#include "lib/base/util.h"
#include "sim/air/referee.h"

/* A cost is rounded to the hertz, and a slot to the microsecond. */
#define ROUNDING 1e-6

static bool meet(double start, double length, double other_start, double other_length)
{
    return start < other_start + other_length && other_start < start + length;
}

static bool overlap(const struct pull *a, const struct pull *b)
{
    return meet(a->offset_hz, a->bandwidth_hz, b->offset_hz, b->bandwidth_hz) &&
           (!a->duration_us || !b->duration_us ||
            meet(a->start_us, a->duration_us, b->start_us, b->duration_us));
}

void referee_ideal(struct referee *referee, struct transmission *all, size_t count)
{
    double ceiling = referee->params->max_bits_per_hz;
    for (struct transmission *one = all; one < all + count; one++) {
        const struct pull *grant = &one->grant;
        double time_us = grant->duration_us ? grant->duration_us : referee_deadline_us(referee);
        one->channel_use =
            (double)grant->bandwidth_hz / referee->band_hz * time_us / referee_deadline_us(referee);
        referee_require(one, (uint64_t)grant->offset_hz + grant->bandwidth_hz <= referee->budget_hz,
                        "it lies outside the budget");
        for (const struct transmission *other = all; other < one; other++)
            referee_require(one, !overlap(grant, &other->grant), "it overlaps another");
        if (one->bytes == 0)
            continue;
        double snr_db = referee_snr_db(referee, one->station->upload_gain_db, grant->bandwidth_hz);
        double bits_per_hz = log1p(pow(10, snr_db / 10)) / M_LN2;
        bits_per_hz = ceiling > 0 ? lesser(bits_per_hz, ceiling) : bits_per_hz;
        if (one->bytes <= grant->bandwidth_hz * bits_per_hz * time_us / 8e6 * (1 + ROUNDING))
            referee_receive(one, one->bytes, grant->start_us + time_us);
    }
}
