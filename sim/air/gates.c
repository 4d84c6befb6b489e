#include "sim/air/gates.h"

#include "sim/memory.h"

void gates_advance(struct gates *gates, uint32_t period_us)
{
    size_t kept = 0;
    for (size_t i = 0; i < gates->count; i++) {
        struct gate gate = {gates->closed[i].id, gates->closed[i].opens_us - period_us};
        if (gate.opens_us > 0)
            gates->closed[kept++] = gate;
    }
    gates->count = kept;
}

static size_t index_of(const struct gates *gates, uint32_t id)
{
    size_t index = 0;
    while (index < gates->count && gates->closed[index].id != id)
        index++;
    return index;
}

double gates_opening_us(const struct gates *gates, uint32_t id)
{
    size_t index = index_of(gates, id);
    return index < gates->count ? gates->closed[index].opens_us : 0;
}

void gates_close(struct gates *gates, uint32_t id, double until_us)
{
    size_t index = index_of(gates, id);
    if (index == gates->count) {
        gates->count++;
        RESIZE(gates->closed, gates->count);
    }
    gates->closed[index] = (struct gate){id, until_us};
}
