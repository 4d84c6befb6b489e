/* Who the neighbours are, and which of them are near. */
#include "engine/neighbours/neighbourhood.h"

#include "lib/base/random.h"
#include "lib/base/util.h"

#include <stdlib.h>

#define AUTO_REUSE_RANGES 3
#define GUEST_MEMORY_S 600

uint64_t unit_key(const struct address *address)
{
    uint64_t key = address->port;
    for (size_t i = 0; i < sizeof address->ip; i++)
        key = random_fork(key, address->ip[i]);
    return key;
}

static struct claimant unit_at(const struct address *address)
{
    return (struct claimant){.address = *address, .key = unit_key(address)};
}

struct neighbourhood *neighbourhood_new(const struct settings *settings, note_send_fn *send,
                                        void *context)
{
    struct neighbourhood *hood = calloc(1, sizeof *hood);
    if (!hood)
        return NULL;
    hood->settings = settings;
    hood->send = send;
    hood->context = context;
    const struct cmass_params *params = &settings->params;
    if (!isnan(params->latitude_deg))
        earth_plane_init(&hood->earth, params->latitude_deg, params->longitude_deg,
                         vec_of_point(params->unit));
    neighbourhood_clear(hood);
    return hood;
}

void neighbourhood_clear(struct neighbourhood *hood)
{
    const struct neighbour_settings *settings = &hood->settings->neighbours;
    struct address name = neighbour_name(settings);
    hood->own = unit_at(&name);
    hood->frames = hood->time_us = hood->term = hood->first_term = hood->count = 0;
    hood->appetite = (struct appetite){0};
    hood->held = (struct slice){0};
    uint64_t digest = hood->own.key;
    for (size_t i = 0; i < settings->peers.count; i++) {
        struct claimant unit = unit_at(&settings->peers.addresses[i]);
        if (unit.key == hood->own.key)
            continue;
        hood->all[hood->count++] = (struct neighbour){.unit = unit};
        digest += unit.key;
    }
    hood->peers_digest = (uint32_t)digest;
    neighbourhood_survey(hood);
}

void neighbourhood_restart(struct neighbourhood *hood)
{
    hood->term = hood->first_term = 0;
    for (size_t i = 0; i < hood->count; i++)
        memset(hood->all[i].unit.claims, 0, sizeof hood->own.claims);
}

bool neighbourhood_is_apart(const struct neighbourhood *hood, const struct post *post)
{
    return post->placed && vec_distance(post->antenna, hood->own.post.antenna) >
                               greater(post->reuse_m, hood->own.post.reuse_m);
}

void neighbourhood_survey(struct neighbourhood *hood)
{
    const struct cmass_params *params = &hood->settings->params;
    double reuse_m = hood->settings->neighbours.reuse_m;
    struct post *post = &hood->own.post;
    post->placed = true;
    post->antenna = vec_of_point(params->unit);
    post->centre =
        (struct vec){isnan(params->centre.east_m) ? post->antenna.x : params->centre.east_m,
                     isnan(params->centre.north_m) ? post->antenna.y : params->centre.north_m};
    /* Never so near that one vehicle could be in range of both. */
    post->reuse_m =
        greater(reuse_m > 0 ? reuse_m : AUTO_REUSE_RANGES * params->range_m, 2 * params->range_m);

    hood->near_count = 0;
    for (struct neighbour *one = hood->all; one < hood->all + hood->count; one++) {
        one->apart = neighbourhood_is_apart(hood, &one->unit.post);
        if (!one->apart)
            hood->near[hood->near_count++] = one;
    }
}

struct neighbour *neighbourhood_find(struct neighbourhood *hood, const struct address *address)
{
    uint64_t key = unit_key(address);
    for (size_t i = 0; i < hood->near_count; i++)
        if (hood->near[i]->unit.key == key)
            return hood->near[i];
    for (size_t i = 0; i < hood->count; i++)
        if (hood->all[i].unit.key == key)
            return &hood->all[i];
    return NULL;
}

struct neighbour *neighbourhood_add_guest(struct neighbourhood *hood, const struct address *address)
{
    if (hood->count >= MAX_GUESTS && hood->all[hood->count - MAX_GUESTS].guest)
        return NULL;
    hood->all[hood->count] = (struct neighbour){.unit = unit_at(address), .guest = true};
    return &hood->all[hood->count++];
}

void neighbourhood_dismiss_guests(struct neighbourhood *hood)
{
    size_t before = hood->count;
    for (size_t i = hood->count; i-- > 0 && hood->all[i].guest;)
        if (neighbour_silent_s(hood, &hood->all[i]) > GUEST_MEMORY_S)
            hood->all[i] = hood->all[--hood->count];
    if (hood->count < before)
        neighbourhood_survey(hood);
}
