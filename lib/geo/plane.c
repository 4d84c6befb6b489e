#include "lib/geo/plane.h"

static const struct {
    double length_m;
    double width_m;
    double height_m;
} usual_sizes[] = {
    [CMASS_KIND_UNKNOWN] = {1.0, 1.0, 1.7},
    [CMASS_KIND_VEHICLE] = {4.5, 1.8, 1.7},
    [CMASS_KIND_PEDESTRIAN] = {0.5, 0.5, 1.7},
    [CMASS_KIND_CYCLIST] = {1.8, 0.6, 1.7},
};

struct vec vec_of_heading(double heading_deg)
{
    double radians = heading_deg * (M_PI / 180);
    return (struct vec){sin(radians), cos(radians)};
}

double vec_heading_deg(struct vec direction)
{
    return fmod(atan2(direction.x, direction.y) * (180 / M_PI) + 360, 360);
}

struct footprint footprint_of(const struct cmass_box *box, struct vec centre, enum cmass_kind kind)
{
    return (struct footprint){
        .centre = centre,
        .ahead = vec_of_heading(box->heading_deg),
        .half_length_m = (box->length_m > 0 ? box->length_m : usual_sizes[kind].length_m) / 2,
        .half_width_m = (box->width_m > 0 ? box->width_m : usual_sizes[kind].width_m) / 2,
        .height_m = box->height_m > 0 ? box->height_m : usual_sizes[kind].height_m,
    };
}

bool footprint_contains(const struct footprint *footprint, struct vec point)
{
    struct vec offset = vec_sub(point, footprint->centre);
    return fabs(vec_dot(footprint->ahead, offset)) <= footprint->half_length_m &&
           fabs(vec_cross(footprint->ahead, offset)) <= footprint->half_width_m;
}

void footprint_corners(const struct footprint *footprint, struct vec corners[4])
{
    struct vec front = vec_scale(footprint->ahead, footprint->half_length_m);
    struct vec left = vec_scale(vec_left(footprint->ahead), footprint->half_width_m);
    corners[0] = vec_add(footprint->centre, vec_sub(front, left));
    corners[1] = vec_add(footprint->centre, vec_add(front, left));
    corners[2] = vec_sub(footprint->centre, vec_sub(front, left));
    corners[3] = vec_sub(footprint->centre, vec_add(front, left));
}
