/*
 * A packet is 12 blocks, a time in microseconds, a return mode and a product. A block is 0xffee, an
 * azimuth, and 32 times a range and a reflectivity. All numbers are little-endian.
 */
#include "perception/points/velodyne.h"

#define BLOCKS 12
#define BLOCK_BYTES ((size_t)100)
#define CHANNELS 32
#define STAMP_AT 1200
#define MODE_AT 1204
#define PRODUCT_AT 1205
#define DUAL_MODE 0x39

#define FULL_TURN 36000
#define MOST_BACK 2000 /* A step back by more than this is a gap in the field of view. */
#define BREAK_US 250000
#define LONGEST_SWEEP_US 500000 /* The slowest turn takes 200 ms. */

/* The angles are the maker's, in degrees: up, and clockwise from the block's azimuth. */
static const struct sensor {
    uint8_t product;
    int beams;
    int together;  /* So many fire at once... */
    float fire_us; /* ...this long after those before. */
    float round_us;
    float unit_m;
    float focus_m; /* The beams meet this far in front of the axis. */
    float up_deg[CHANNELS];
    float turn_deg[CHANNELS];
} SENSORS[] = {
    /* clang-format off */
    [LIDAR_VLP_16] = {0x22, 16, 1, 2.304f, 55.296f, 0.002f, 0.04191f,
        {-15, 1, -13, 3, -11, 5, -9, 7, -7, 9, -5, 11, -3, 13, -1, 15}, {0}},
    [LIDAR_VLP_32C] = {0x28, 32, 2, 2.304f, 55.296f, 0.004f, 0.0424f,
        {-25, -1, -1.667f, -15.639f, -11.31f, 0, -0.667f, -8.843f, -7.254f, 0.333f, -0.333f,
         -6.148f, -5.333f, 1.333f, 0.667f, -4, -4.667f, 1.667f, 1, -3.667f, -3.333f, 3.333f,
         2.333f, -2.667f, -3, 7, 4.667f, -2.333f, -2, 15, 10.333f, -1.333f},
        {1.4f, -4.2f, 1.4f, -1.4f, 1.4f, -1.4f, 4.2f, -1.4f, 1.4f, -4.2f, 1.4f, -1.4f, 4.2f, -1.4f,
         4.2f, -1.4f, 1.4f, -4.2f, 1.4f, -4.2f, 4.2f, -1.4f, 1.4f, -1.4f, 1.4f, -1.4f, 1.4f, -4.2f,
         4.2f, -1.4f, 1.4f, -1.4f}},
    [LIDAR_HDL_32E] = {0x21, 32, 1, 1.152f, 46.08f, 0.002f, 0.02883f,
        {-30.67f, -9.33f, -29.33f, -8, -28, -6.67f, -26.67f, -5.33f, -25.33f, -4, -24, -2.67f,
         -22.67f, -1.33f, -21.33f, 0, -20, 1.33f, -18.67f, 2.67f, -17.33f, 4, -16, 5.33f, -14.67f,
         6.67f, -13.33f, 8, -12, 9.33f, -10.67f, 10.67f}, {0}},
    /* clang-format on */
};

static int word_at(const uint8_t *at)
{
    return at[0] | at[1] << 8;
}

static float block_us(const struct sensor *sensor)
{
    return sensor->round_us * CHANNELS / (float)sensor->beams;
}

static void choose(struct velodyne *velodyne, enum lidar_model model)
{
    const struct sensor *sensor = &SENSORS[model];
    velodyne->model = model;
    velodyne->last_us = 0;
    for (int channel = 0; model != LIDAR_AUTO && channel < CHANNELS; channel++) {
        int beam = channel % sensor->beams, round = channel / sensor->beams;
        int firing = beam / sensor->together;
        double up = sensor->up_deg[beam] * M_PI / 180, turn = sensor->turn_deg[beam] * M_PI / 180;
        velodyne->beams[channel].out = (float)cos(up) * sensor->unit_m;
        velodyne->beams[channel].up = (float)sin(up) * sensor->unit_m;
        velodyne->beams[channel].lift_m = -(float)tan(up) * sensor->focus_m;
        velodyne->beams[channel].turn_cos = (float)cos(turn);
        velodyne->beams[channel].turn_sin = (float)sin(turn);
        velodyne->beams[channel].delay =
            ((float)round * sensor->round_us + (float)firing * sensor->fire_us) / block_us(sensor);
    }
}

void velodyne_init(struct velodyne *velodyne, enum lidar_model model)
{
    *velodyne = (struct velodyne){.named = model};
    choose(velodyne, model);
}

/* Early VLP-16s call themselves HDL-32E, and early HDL-32Es nothing. Their pace tells them apart.
 */
static bool recognise(struct velodyne *velodyne, const uint8_t *bytes, int returns)
{
    uint32_t stamp_us =
        (uint32_t)word_at(bytes + STAMP_AT) | (uint32_t)word_at(bytes + STAMP_AT + 2) << 16;
    float step_us = (float)(stamp_us - velodyne->stamp_us) * (float)returns / BLOCKS;
    uint8_t product = bytes[PRODUCT_AT];
    bool is_vague = product == 0 || product == SENSORS[LIDAR_HDL_32E].product;
    velodyne->stamp_us = stamp_us;
    for (enum lidar_model model = LIDAR_VLP_16; model < COUNT_OF(SENSORS); model++) {
        bool fits =
            is_vague ? model != LIDAR_VLP_32C && fabsf(step_us - block_us(&SENSORS[model])) < 0.5f
                     : product == SENSORS[model].product;
        if (fits && model != velodyne->model)
            choose(velodyne, model);
        if (fits)
            return true;
    }
    return is_vague;
}

static bool is_packet(const uint8_t *bytes, size_t size)
{
    bool sound = size == VELODYNE_PACKET_BYTES;
    for (size_t block = 0; sound && block < BLOCKS; block++)
        sound = word_at(bytes + block * BLOCK_BYTES) == 0xeeff &&
                word_at(bytes + block * BLOCK_BYTES + 2) < FULL_TURN;
    return sound;
}

static int turn_between(int from, int to)
{
    return (to - from + FULL_TURN + MOST_BACK) % FULL_TURN - MOST_BACK;
}

/* A gap in the field of view may lie within the packet, so the least step counts. */
static float block_turn(const uint8_t *bytes, size_t returns)
{
    int steps[BLOCKS], count = 0, least = FULL_TURN, sum = 0, counted = 0;
    for (size_t block = returns; block < BLOCKS; block += returns, count++) {
        const uint8_t *at = bytes + block * BLOCK_BYTES + 2;
        steps[count] = (word_at(at) - word_at(at - returns * BLOCK_BYTES) + FULL_TURN) % FULL_TURN;
        least = steps[count] < least ? steps[count] : least;
    }
    for (int i = 0; i < count; i++) {
        sum += steps[i] <= least + 50 ? steps[i] : 0;
        counted += steps[i] <= least + 50;
    }
    return lesser_f((float)sum / (float)counted, 200);
}

/* In dual mode, a block of last returns is followed by one of the strongest, or the next to it. */
static void add_block(const struct velodyne *velodyne, const uint8_t *block, size_t returns,
                      float step, struct cloud *cloud)
{
    const float radians = (float)(2 * M_PI / FULL_TURN);
    float azimuth = (float)word_at(block + 2) * radians;
    float block_cos = cosf(azimuth), block_sin = sinf(azimuth);
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        const uint8_t *at = block + 4 + 3 * channel, *other = at + (returns - 1) * BLOCK_BYTES;
        at = word_at(other) && (!word_at(at) || other[2] > at[2]) ? other : at;
        float range = (float)word_at(at);
        if (range == 0)
            continue;
        /* The turn within a block is so small that it is its own sine. */
        float late = velodyne->beams[channel].delay * step * radians;
        float turn_cos =
            velodyne->beams[channel].turn_cos - late * velodyne->beams[channel].turn_sin;
        float turn_sin =
            velodyne->beams[channel].turn_sin + late * velodyne->beams[channel].turn_cos;
        float out_m = range * velodyne->beams[channel].out;
        cloud_add(cloud,
                  (struct cloud_point){.x = out_m * (block_cos * turn_cos - block_sin * turn_sin),
                                       .y = -out_m * (block_sin * turn_cos + block_cos * turn_sin),
                                       .z = range * velodyne->beams[channel].up +
                                            velodyne->beams[channel].lift_m,
                                       .intensity = (float)at[2] / 255});
    }
}

enum velodyne_result velodyne_add(struct velodyne *velodyne, const uint8_t *bytes, size_t size,
                                  uint64_t arrival_us, struct cloud *cloud)
{
    if (!is_packet(bytes, size))
        return VELODYNE_MALFORMED;
    size_t returns = bytes[MODE_AT] == DUAL_MODE ? 2 : 1;
    if (velodyne->named == LIDAR_AUTO && !recognise(velodyne, bytes, (int)returns))
        return VELODYNE_OTHER_MODEL;
    if (velodyne->model == LIDAR_AUTO)
        return VELODYNE_TAKEN;

    bool goes_on = velodyne->last_us &&
                   arrival_us + BREAK_US - velodyne->last_us <= (uint64_t)2 * BREAK_US &&
                   (velodyne->is_whole || arrival_us < velodyne->first_us + LONGEST_SWEEP_US);
    if (!goes_on) {
        velodyne->turned = 0;
        velodyne->azimuth = word_at(bytes + 2);
    }
    if (!goes_on || velodyne->is_whole) {
        cloud_clear(cloud);
        cloud->has_intensity = true;
        velodyne->first_us = arrival_us;
    }
    float step = block_turn(bytes, returns);
    for (size_t block = 0; block < BLOCKS; block += returns)
        add_block(velodyne, bytes + block * BLOCK_BYTES, returns, step, cloud);

    int end = (word_at(bytes + (BLOCKS - 1) * BLOCK_BYTES + 2) + (int)step) % FULL_TURN;
    velodyne->turned =
        (int)greater(velodyne->turned + turn_between(velodyne->azimuth, end), -FULL_TURN);
    velodyne->azimuth = end;
    velodyne->last_us = arrival_us;
    velodyne->is_whole = velodyne->turned >= FULL_TURN;
    if (!velodyne->is_whole)
        return VELODYNE_TAKEN;
    velodyne->turned -= FULL_TURN;
    cloud->time_us = arrival_us;
    cloud->span_us =
        arrival_us > velodyne->first_us ? (uint32_t)(arrival_us - velodyne->first_us) : 0;
    return VELODYNE_SWEEP;
}
