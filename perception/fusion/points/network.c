#include "perception/fusion/points/network.h"

#include "lib/base/bits.h"
#include "proto/bytes.h"

#include <stdlib.h>
#include <string.h>

/* Each view is sent alone, and among all. */
#define MOST_POINTS (2 * (FUSION_FRAME_POINTS + CLOUD_MAX_POINTS))
#define POINT_BYTES 16
#define BOX_BYTES 36
#define BOX_SIGMA_M 0.25
#define MOST_SIZE_M 60
#define CROP_MARGIN_M 4.0 /* Around an object, for the width of a network's field. */
#define SAME_PLACE_M 0.5

struct network {
    fusion_ask_fn *ask;
    void *context;
    const struct views *views;
    const struct scene_fit *fits;
    struct vec centre;
    uint64_t occupied[SCENE_MAX_VIEWS][TILE_SET_WORDS]; /* The packing's tiles that hold points. */
    struct scene_object objects[SCENE_MAX_OBJECTS];
    struct scene_result result;

    size_t cloud_count;
    size_t count_at; /* Where the count of the last cloud's points goes. */
    size_t size;
    uint8_t request[8 + 4 * NETWORK_MAX_CLOUDS + POINT_BYTES * MOST_POINTS];
    uint8_t reply[BOX_BYTES * NETWORK_MAX_BOXES];
};

struct network *network_new(fusion_ask_fn *ask, void *context)
{
    struct network *network = calloc(1, sizeof *network);
    if (network) {
        network->ask = ask;
        network->context = context;
    }
    return network;
}

void network_free(struct network *network)
{
    free(network);
}

static void put_word(uint8_t *at, uint32_t word)
{
    for (int i = 0; i < 4; i++)
        at[i] = (uint8_t)(word >> 8 * i);
}

static void put_real(uint8_t *at, float real)
{
    uint32_t word;
    memcpy(&word, &real, sizeof word);
    put_word(at, word);
}

static double take_real(struct bytes *bytes)
{
    uint32_t word = (uint32_t)bytes_little(bytes, 4);
    float real;
    memcpy(&real, &word, sizeof real);
    return real;
}

static void start_request(struct network *network)
{
    put_word(network->request, NETWORK_VERSION);
    network->size = 8;
    network->cloud_count = 0;
}

static void start_cloud(struct network *network)
{
    put_word(network->request + 4, (uint32_t)++network->cloud_count);
    put_word(network->request + network->size, 0);
    network->count_at = network->size;
    network->size += 4;
}

/* Adds the view's points within a square, by their places from the centre, to the last cloud. */
static void add_points(struct network *network, size_t index, struct vec middle, double reach_m)
{
    const struct sweep_view *view = &network->views->all[index];
    const struct scene_fit *fit = &network->fits[index];
    struct vec sensor = vec_sub(vec_add(view_sensor(view), fit->shift), network->centre);
    struct vec north = vec_of_heading(fit->turn_deg);
    size_t end = sizeof network->request - (size_t)4 * NETWORK_MAX_CLOUDS - POINT_BYTES;
    for (size_t i = 0; i < view->cloud.count && network->size <= end; i++) {
        const struct cloud_point *point = &view->cloud.points[i];
        double x = sensor.x + point->x * north.y + point->y * north.x;
        double y = sensor.y + point->y * north.y - point->x * north.x;
        if (fabs(x - middle.x) > reach_m || fabs(y - middle.y) > reach_m)
            continue;
        const float reals[] = {(float)x, (float)y, point->above_m, point->intensity};
        for (size_t j = 0; j < COUNT_OF(reals); j++, network->size += 4)
            put_real(network->request + network->size, reals[j]);
    }
    put_word(network->request + network->count_at,
             (uint32_t)((network->size - network->count_at - 4) / POINT_BYTES));
}

/* False at the end, and for a box that is not sound. */
static bool take_box(const struct network *network, struct bytes *reply, size_t *cloud,
                     struct scene_object *box)
{
    *cloud = bytes_little(reply, 4);
    uint64_t kind = bytes_little(reply, 4);
    double reals[7];
    for (size_t i = 0; i < COUNT_OF(reals); i++)
        reals[i] = take_real(reply);
    *box = (struct scene_object){
        .kind = kind <= CMASS_KIND_CYCLIST ? (enum cmass_kind)kind : CMASS_KIND_UNKNOWN,
        .position = vec_add(network->centre, (struct vec){reals[0], reals[1]}),
        .position_sigma_m = BOX_SIGMA_M,
        .heading_deg = reals[2],
        .length_m = reals[3],
        .width_m = reals[4],
        .height_m = reals[5],
        .score = reals[6]};
    return !reply->overrun && *cloud < network->cloud_count && vec_is_on_plane(box->position) &&
           within(box->heading_deg, -720, 720) && within(box->length_m, 0, MOST_SIZE_M) &&
           within(box->width_m, 0, MOST_SIZE_M) && within(box->height_m, 0, MOST_SIZE_M) &&
           within(box->score, 0, 1);
}

/* False unless a reply came, and all of it is sound. */
static bool exchange(struct network *network, bool is_first, struct bytes *reply)
{
    size_t size = sizeof network->reply;
    if (!network->ask(network->context, is_first, network->request, network->size, network->reply,
                      &size))
        return false;
    *reply = (struct bytes){.at = network->reply, .left = size};
    size_t cloud;
    struct scene_object box;
    for (struct bytes rest = *reply; rest.left > 0;)
        if (!take_box(network, &rest, &cloud, &box))
            return false;
    return true;
}

static struct footprint footprint_of_object(const struct scene_object *object)
{
    struct cmass_box box = {.heading_deg = object->heading_deg,
                            .length_m = object->length_m,
                            .width_m = object->width_m};
    return footprint_of(&box, object->position, object->kind);
}

static bool are_one(const struct scene_object *a, const struct scene_object *b)
{
    double distance_m = vec_distance(a->position, b->position);
    if (distance_m > greater(a->length_m, b->length_m) + SAME_PLACE_M)
        return false;
    struct footprint first = footprint_of_object(a);
    struct footprint second = footprint_of_object(b);
    return distance_m < SAME_PLACE_M || footprint_contains(&first, b->position) ||
           footprint_contains(&second, a->position);
}

/* The boxes of the merged cloud are taken first. Those of one view add what that has lost. */
static void collect(struct network *network, struct bytes reply, bool merged)
{
    const struct views *views = network->views;
    size_t *count = &network->result.object_count;
    size_t view;
    struct scene_object box;
    while (take_box(network, &reply, &view, &box)) {
        if ((view == views->count) != merged)
            continue;
        size_t same = 0;
        while (same < *count && !are_one(&network->objects[same], &box))
            same++;
        if (same == SCENE_MAX_OBJECTS)
            continue;
        box.time_us = merged ? views->time_us : views->all[view].cloud.time_us;
        if (same == *count)
            network->objects[(*count)++] = box;
        if (!merged)
            network->objects[same].alone |= UINT64_C(1) << view;
    }
}

static void note_occupied(uint64_t *tiles, const struct cloud *cloud)
{
    memset(tiles, 0, TILE_SET_WORDS * sizeof *tiles);
    for (size_t i = 0; i < cloud->count; i++) {
        int tile = pack_tile_at(cloud->points[i].x, cloud->points[i].y);
        if (tile >= 0)
            bits_add(tiles, (size_t)tile);
    }
}

const struct scene_result *network_detect(struct network *network, const struct views *views,
                                          const struct scene_result *aligned, struct vec centre)
{
    network->views = views;
    network->fits = aligned->fits;
    network->centre = centre;
    start_request(network);
    size_t merged = 0;
    for (size_t i = 0; i < views->count; i++) {
        start_cloud(network);
        add_points(network, i, (struct vec){0, 0}, SCENE_REACH_M);
        note_occupied(network->occupied[i], &views->all[i].cloud);
        merged += network->fits[i].is_merged;
    }
    if (merged > 1)
        start_cloud(network);
    for (size_t i = 0; merged > 1 && i < views->count; i++)
        if (network->fits[i].is_merged)
            add_points(network, i, (struct vec){0, 0}, SCENE_REACH_M);

    struct bytes reply;
    if (!exchange(network, true, &reply))
        return NULL;
    network->result = (struct scene_result){
        .objects = network->objects, .fits = network->fits, .view_count = views->count};
    collect(network, reply, true);
    collect(network, reply, false);
    return &network->result;
}

bool network_covers(void *context, size_t detection, uint32_t station_id)
{
    const struct network *network = context;
    const struct scene_object *object = &network->objects[detection];
    size_t index = views_index(network->views, station_id);
    struct footprint footprint = footprint_of_object(object);
    struct vec corners[4];
    footprint_corners(&footprint, corners);
    for (size_t i = 0; i < COUNT_OF(corners) && network->fits[index].is_merged; i++) {
        struct vec from = vec_sub(corners[i], view_sensor(&network->views->all[index]));
        int tile = pack_tile_at((float)from.x, (float)from.y);
        if (tile >= 0 && bits_has(network->occupied[index], (size_t)tile))
            return true;
    }
    return false;
}

bool network_replay(void *context, struct cmass_trial *trials, size_t count)
{
    struct network *network = context;
    start_request(network);
    for (struct cmass_trial *trial = trials; trial < trials + count; trial++) {
        const struct scene_object *object = &network->objects[trial->detection];
        start_cloud(network);
        for (size_t i = 0; i < COUNT_OF(trial->stations); i++)
            add_points(network, views_index(network->views, trial->stations[i]),
                       vec_sub(object->position, network->centre),
                       object->length_m / 2 + CROP_MARGIN_M);
    }
    struct bytes reply;
    if (!exchange(network, false, &reply))
        return false;
    size_t cloud;
    struct scene_object box;
    while (take_box(network, &reply, &cloud, &box))
        trials[cloud].detected |= are_one(&network->objects[trials[cloud].detection], &box);
    return true;
}
