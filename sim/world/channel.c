#include "sim/world/channel.h"

#include "lib/base/util.h"
#include "lib/radio/radio.h"

#define SLOW_MEMORY_S 1.0
#define SHADOWING_DB 3.0
#define SHADOWING_BEHIND_BUILDING_DB 4.0
#define BLOCKAGE_DB 5.0
#define BLOCKAGE_DEVIATION_DB 4.0
/* The direct ray's power over that of the scattered ones. The paper gives no figure. */
#define RICIAN_FACTOR 3.0

#define LOAD_MEMORY_S 10.0
#define OUTAGE_S 10.0
#define OUTAGE_SHARE 0.1

struct channel channel_at(uint64_t seed, uint64_t frame, double period_s)
{
    return (struct channel){seed, frame, (double)frame * period_s,
                            wander_at(frame, SLOW_MEMORY_S / period_s),
                            wander_at(frame, LOAD_MEMORY_S / period_s)};
}

/* With a mean power of 1. A factor of 0 is Rayleigh's fading. */
static double fading_db(uint64_t state, double factor)
{
    double direct = factor / (factor + 1);
    double scattered = -log(random_unit(&state)) / (factor + 1);
    double phase = 2 * M_PI * random_unit(&state);
    double power = direct + scattered + 2 * sqrt(direct * scattered) * cos(phase);
    return 10 * log10(greater(power, 1e-6));
}

static double blockage_db(const struct channel *channel, const struct radio_path *path)
{
    double loss_db = 0;
    for (size_t i = 0; i < path->blocker_count; i++) {
        uint64_t pair = chance_pair(path->vehicle_id, path->blocker_ids[i]);
        double luck = wander_value(&channel->slow, chance_of(channel->seed, CHANCE_BLOCKAGE, pair));
        loss_db += greater(BLOCKAGE_DB + BLOCKAGE_DEVIATION_DB * luck, 0);
    }
    return loss_db;
}

double channel_gain_db(const struct channel *channel, const struct radio_path *path)
{
    uint64_t shadow = chance_of(channel->seed, CHANCE_SHADOWING, path->vehicle_id);
    uint64_t fade = chance_of(channel->seed, CHANCE_FADING, path->vehicle_id);
    bool hidden = path->behind_building;

    double gain_db = -radio_path_loss_db(path->distance_m, hidden);
    gain_db += (hidden ? SHADOWING_BEHIND_BUILDING_DB : SHADOWING_DB) *
               wander_value(&channel->slow, shadow);
    gain_db += fading_db(random_fork(fade, channel->frame), hidden ? 0 : RICIAN_FACTOR);
    if (!hidden)
        gain_db -= blockage_db(channel, path);
    return (float)clamp(gain_db, -200, 0);
}

double channel_throughput_mbit(const struct channel *channel, uint32_t vehicle_id,
                               double usual_mbit)
{
    uint64_t state = chance_of(channel->seed, CHANCE_OUTAGE, vehicle_id);
    double phase = random_unit(&state);
    state = random_fork(state, (uint64_t)(channel->time_s / OUTAGE_S + phase));
    if (random_unit(&state) < OUTAGE_SHARE)
        return 0;
    double load =
        wander_value(&channel->load, chance_of(channel->seed, CHANCE_THROUGHPUT, vehicle_id));
    /* Both terms are uniform from 0 to 1. */
    double decades =
        chance_unit(channel->seed, CHANCE_THROUGHPUT, vehicle_id) + erfc(load / M_SQRT2) / 2;
    return usual_mbit * pow(10, decades - 1);
}

double channel_steady_gain_db(const struct radio_path *path)
{
    return (float)-radio_path_loss_db(path->distance_m, path->behind_building);
}
