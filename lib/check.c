#include "lib/check.h"

#include "lib/base/util.h"

static bool check_position(const struct cmass_position *position)
{
    if (position->form == CMASS_WGS84)
        return within(position->latitude_deg, -90, 90) &&
               within(position->longitude_deg, -180, 180);
    return position->form == CMASS_LOCAL &&
           vec_is_on_plane((struct vec){position->east_m, position->north_m});
}

bool check_box(const struct cmass_box *box)
{
    return check_position(&box->centre) && isfinite(box->heading_deg) &&
           within(box->length_m, 0, MAX_SIZE_M) && within(box->width_m, 0, MAX_SIZE_M) &&
           within(box->height_m, 0, MAX_SIZE_M);
}

static bool check_hints(const struct cmass_beacon *beacon)
{
    bool sound = beacon->hint_count <= CMASS_MAX_HINTS;
    for (size_t i = 0; sound && i < beacon->hint_count; i++)
        sound = fabsf(beacon->hints[i].east_m) <= CMASS_HINT_REACH_M &&
                fabsf(beacon->hints[i].north_m) <= CMASS_HINT_REACH_M;
    return sound;
}

bool check_beacon(const struct cmass_beacon *beacon)
{
    return check_hints(beacon) && check_box(&beacon->box) && beacon->arrival_us < MAX_TIME_US &&
           fabs(beacon->speed_mps) <= MAX_SPEED_MPS &&
           !(fabs(beacon->channel_gain_db) > MAX_GAIN_DB) &&
           within(beacon->sensor_range_m, 0, MAX_RANGE_M);
}

bool check_detection(const struct cmass_detection *detection)
{
    return check_box(&detection->box) && (unsigned)detection->kind <= CMASS_KIND_CYCLIST &&
           (detection->alone || !detection->alone_count) &&
           (detection->jointly || !detection->jointly_count) &&
           (detection->listed || !detection->listed_count);
}

bool check_footprint(const struct footprint *footprint)
{
    return vec_is_on_plane(footprint->centre) && fabs(vec_length(footprint->ahead) - 1) < 1e-9 &&
           within(2 * footprint->half_length_m, 0, MAX_SIZE_M) &&
           within(2 * footprint->half_width_m, 0, MAX_SIZE_M) &&
           within(footprint->height_m, 0, MAX_SIZE_M);
}
