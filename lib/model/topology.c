#include "lib/model/topology.h"

#include <string.h>

void topology_init(struct topology *topology, struct pool *pool, size_t max_stations,
                   size_t max_tracks)
{
    *topology = (struct topology){
        .stride = bits_words(max_tracks),
        .max_tracks = max_tracks,
        .max_joints = max_tracks * TOPOLOGY_JOINTS_A_TRACK,
    };
    POOL_ARRAY(pool, topology->in_sight, max_stations * topology->stride);
    POOL_ARRAY(pool, topology->alone, max_stations * topology->stride);
    POOL_ARRAY(pool, topology->uncertain, max_stations * topology->stride);
    POOL_ARRAY(pool, topology->entered, max_stations * max_tracks);
    POOL_ARRAY(pool, topology->listed, max_stations * topology->stride);
    POOL_ARRAY(pool, topology->named, max_stations * max_tracks);
    POOL_ARRAY(pool, topology->joints, topology->max_joints);
}

bool topology_add_joint(struct topology *topology, size_t first, size_t second, size_t track)
{
    if (topology->joint_count == topology->max_joints) {
        topology->joints_dropped++;
        return false;
    }
    topology->joints[topology->joint_count++] =
        (struct joint){(uint16_t)first, (uint16_t)second, (uint16_t)track};
    return true;
}

static void drop_pairs_of(struct topology *topology, size_t station)
{
    size_t kept = 0;
    for (size_t i = 0; i < topology->joint_count; i++)
        if (topology->joints[i].first != station && topology->joints[i].second != station)
            topology->joints[kept++] = topology->joints[i];
    topology->joint_count = kept;
}

void topology_forget_station(struct topology *topology, size_t station)
{
    size_t bytes = topology->stride * sizeof(uint64_t);
    memset(topology_in_sight(topology, station), 0, bytes);
    memset(topology_alone(topology, station), 0, bytes);
    memset(topology_uncertain(topology, station), 0, bytes);
    memset(topology_listed(topology, station), 0, bytes);
    drop_pairs_of(topology, station);
}

void topology_rename(struct topology *topology, size_t from, size_t to, size_t words)
{
    size_t bytes = words * sizeof(uint64_t);
    memcpy(topology_in_sight(topology, to), topology_in_sight(topology, from), bytes);
    memcpy(topology_alone(topology, to), topology_alone(topology, from), bytes);
    memcpy(topology_uncertain(topology, to), topology_uncertain(topology, from), bytes);
    FOR_EACH_BIT (track, topology_uncertain(topology, from), words)
        topology_entered(topology, to)[track] = topology_entered(topology, from)[track];

    drop_pairs_of(topology, to);
    for (size_t i = 0; i < topology->joint_count; i++) {
        struct joint *joint = &topology->joints[i];
        joint->first = joint->first == from ? (uint16_t)to : joint->first;
        joint->second = joint->second == from ? (uint16_t)to : joint->second;
    }
}

static void intersect(uint64_t *set, const uint64_t *other, size_t words)
{
    for (size_t word = 0; word < words; word++)
        set[word] &= other[word];
}

void topology_prune(struct topology *topology, const struct slots *stations,
                    const struct slots *tracks)
{
    FOR_EACH_SLOT (station, stations) {
        intersect(topology_in_sight(topology, station), tracks->taken, tracks->words);
        intersect(topology_alone(topology, station), tracks->taken, tracks->words);
        intersect(topology_uncertain(topology, station), tracks->taken, tracks->words);
        intersect(topology_listed(topology, station), tracks->taken, tracks->words);
    }
    size_t kept = 0;
    for (size_t i = 0; i < topology->joint_count; i++) {
        struct joint joint = topology->joints[i];
        if (slots_has(tracks, joint.track))
            topology->joints[kept++] = joint;
    }
    topology->joint_count = kept;
}

void topology_look(struct topology *topology, size_t station, const uint64_t *in_sight,
                   size_t words, uint32_t serial)
{
    uint64_t *before = topology_in_sight(topology, station);
    uint64_t *uncertain = topology_uncertain(topology, station);
    uint16_t *entered = topology_entered(topology, station);
    for (size_t word = 0; word < words; word++) {
        uint64_t fresh = in_sight[word] & ~before[word];
        before[word] = in_sight[word];
        uncertain[word] |= fresh;
        while (fresh)
            entered[bits_pop(&fresh, word)] = (uint16_t)serial;
    }
}

void topology_acquaint(struct topology *topology, size_t station, size_t track)
{
    bits_add(topology_in_sight(topology, station), track);
}

void topology_settle(struct topology *topology, size_t station, size_t words, uint32_t serial,
                     uint32_t age)
{
    uint64_t *uncertain = topology_uncertain(topology, station);
    const uint16_t *entered = topology_entered(topology, station);
    FOR_EACH_BIT (track, uncertain, words)
        if ((uint16_t)(serial - entered[track]) >= age)
            bits_remove(uncertain, track);
}

static bool may_see(const struct topology *topology, const uint64_t *looking, size_t station,
                    size_t track)
{
    return !bits_has(looking, station) || bits_has(topology_in_sight(topology, station), track);
}

void topology_refine(struct topology *topology, const uint64_t *looking,
                     const struct slots *stations, size_t words)
{
    FOR_EACH_BIT (station, looking, stations->words)
        intersect(topology_alone(topology, station), topology_in_sight(topology, station), words);

    size_t kept = 0;
    for (size_t i = 0; i < topology->joint_count; i++) {
        struct joint joint = topology->joints[i];
        if (may_see(topology, looking, joint.first, joint.track) &&
            may_see(topology, looking, joint.second, joint.track))
            topology->joints[kept++] = joint;
    }
    topology->joint_count = kept;
}
