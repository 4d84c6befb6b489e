#include "tests/daemon/rig/flood.h"

#include "lib/base/random.h"

struct flood flood_open(uint64_t seed)
{
    return (struct flood){.fd = wire_socket("127.0.0.2"), .random = seed};
}

static size_t invent(struct flood *flood, uint8_t *bytes, size_t capacity)
{
    uint64_t *random = &flood->random;
    uint32_t id = TRAFFIC_INVENTED_ID | (uint32_t)random_bits(random);
    double east_m = random_between(random, -60, 60);
    struct message beacon = beacon_at(id, east_m, random_between(random, -60, 60));
    beacon.beacon.channel_gain_db = -40; /* Cheaper than any real car. */
    return codec_encode(rig.codec, &beacon, bytes, capacity);
}

static size_t babble(struct flood *flood, uint8_t *bytes, size_t capacity)
{
    size_t size = random_below(&flood->random, (uint32_t)capacity);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_bits(&flood->random);
    return size;
}

void flood_send(struct flood *flood, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t bytes[128];
        size_t size = (i % 2 ? invent : babble)(flood, bytes, sizeof(bytes));
        wire_send_bytes(flood->fd, &rig.settings.radio.listen, bytes, size);
        flood->sent_bytes += size;
    }
}

uint64_t flood_take_answers(const struct flood *flood)
{
    uint64_t total = 0;
    char byte;
    for (ssize_t size; (size = recv(flood->fd, &byte, 1, MSG_TRUNC)) >= 0;)
        total += (uint64_t)size;
    return total;
}

uint64_t honest_hz(const struct heard_schedule *schedule)
{
    uint64_t total = 0;
    for (size_t i = 0; i < schedule->grant_count; i++) {
        if (schedule->grants[i].station_id < TRAFFIC_INVENTED_ID)
            total += schedule->grants[i].bandwidth_hz;
    }
    return total;
}

size_t honest_vehicles(void)
{
    json_t *vehicles = member(rig_ask("vehicles"), "vehicles");
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(vehicles); i++)
        count += number(json_array_get(vehicles, i), "station_id") < TRAFFIC_INVENTED_ID;
    return count;
}
