#include "sim/lists/receiver.h"

#include "sim/world/chance.h"

struct receiver receiver_holding(double hold_s)
{
    return (struct receiver){(uint64_t)llround(hold_s * 1e6), CACHE_OF(struct claim)};
}

void receiver_hear(struct receiver *receiver, const struct object_list *list)
{
    for (const struct mention *mention = list->mentions; mention < list->mentions + list->count;
         mention++) {
        if (mention->echo)
            continue;
        struct claim *claim =
            cache_keep(&receiver->claims, chance_pair(list->station_id, mention->id),
                       list->arrival_us + receiver->hold_us - 1);
        if (mention->measured_us >= claim->mention.measured_us) {
            claim->heard_us = list->arrival_us;
            claim->mention = *mention;
        }
    }
}

const struct claim *receiver_claims(struct receiver *receiver, uint64_t now_us, size_t *count)
{
    cache_expire(&receiver->claims, now_us);
    *count = receiver->claims.count;
    return (const struct claim *)receiver->claims.items;
}

void receiver_release(struct receiver *receiver)
{
    cache_release(&receiver->claims);
}
