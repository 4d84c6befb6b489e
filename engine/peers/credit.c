#include "engine/peers/credit.h"

/* So that no long patience buys a long burst. */
#define MAX_CREDIT_BYTES (1 << 20)

static uint32_t left_of(uint64_t whole, uint64_t spent)
{
    return spent < whole ? (uint32_t)(whole - spent) : 0;
}

void credit_earn(struct peer *source, uint32_t datagram_size)
{
    uint64_t credit = source->merit.credit_bytes + (uint64_t)CREDIT_FACTOR * datagram_size;
    source->merit.credit_bytes = credit < MAX_CREDIT_BYTES ? (uint32_t)credit : MAX_CREDIT_BYTES;
}

struct purse credit_open_frame(struct engine *engine, uint64_t elapsed_us,
                               struct pull_sizes longest)
{
    uint32_t *spent = &engine->run.allowance_spent_bytes;
    *spent = left_of(*spent, elapsed_us * CREDIT_POOL_BYTES_PER_S / 1000000);
    return (struct purse){left_of(CREDIT_POOL_BYTES, *spent), longest};
}

bool credit_reserve(const struct engine *engine, struct purse *purse, struct peer *source,
                    bool accepts_tiles)
{
    const struct merit *merit = &source->merit;
    if (merit->delivered || engine->settings.radio.pull_to.family != ADDRESS_NONE)
        return true;
    uint32_t before = source->turn.reserved_bytes;
    uint32_t after =
        before + (accepts_tiles ? purse->longest.tiles_bytes : purse->longest.region_bytes);
    uint32_t uncovered = left_of(after, merit->credit_bytes);
    uint32_t from_pool = uncovered - left_of(before, merit->credit_bytes);
    if (uncovered > left_of(CREDIT_ALLOWANCE_BYTES, merit->allowance_spent_bytes) ||
        from_pool > purse->pool_bytes)
        return false;
    source->turn.reserved_bytes = after;
    purse->pool_bytes -= from_pool;
    return true;
}

void credit_spend(struct engine *engine, struct peer *source, size_t datagram_size)
{
    struct merit *merit = &source->merit;
    if (merit->delivered)
        return;
    uint32_t uncovered = left_of(datagram_size, merit->credit_bytes);
    merit->credit_bytes = left_of(merit->credit_bytes, datagram_size);
    merit->allowance_spent_bytes += uncovered;
    engine->run.allowance_spent_bytes += uncovered;
}
