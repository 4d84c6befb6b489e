#include "lib/sight/bearings.h"

#include "lib/base/util.h"

/* These cover rounding, which is below a millionth of the coordinates. */
#define SLACK_BINS 0.25F
#define SLACK_SHARE 1e-5F
#define SLACK_M 0.01F
/* Nearer than this share of the coordinates, a bearing means nothing. */
#define BLUR_SHARE 2e-3F

struct vec bearing_direction(int bin)
{
    double quarters = (bin + 0.5) / (BEARINGS / 4.0) - 2;
    double x = 1 - fabs(quarters);
    struct vec direction = {x, copysign(1 - fabs(x), quarters)};
    return vec_scale(direction, 1 / vec_length(direction));
}

/* From the clockwise edge to the other. */
static inline void set_span(struct span_block *restrict span, int lane, float from, float to,
                            float near_m, float far_m, float eye_m)
{
    to += to < from - BEARINGS / 4.0F ? BEARINGS : 0.0F;
    to -= to > from + BEARINGS * 0.75F ? BEARINGS : 0.0F;
    float scale_m = far_m + eye_m;
    int32_t sharp = -(near_m > SLACK_M + BLUR_SHARE * scale_m);
    int32_t first = (int32_t)(from - SLACK_BINS);
    int32_t inner_first = (int32_t)(from + SLACK_BINS) + 1;
    int32_t count = (int32_t)(to + 2 * SLACK_BINS) - first + 1;
    span->from[lane] = from;
    span->to[lane] = to;
    span->first[lane] = first;
    span->count[lane] = (count & sharp) | (BEARINGS & ~sharp);
    span->inner_first[lane] = inner_first;
    span->inner_count[lane] = ((int32_t)(to - SLACK_BINS) - inner_first) & sharp;
    span->near_m[lane] = near_m - SLACK_M - SLACK_SHARE * scale_m;
    span->far_m[lane] = far_m + SLACK_M + SLACK_SHARE * scale_m;
}

VECTORISED void bearings_of_boxes(const struct box_block *restrict box,
                                  struct span_block *restrict spans, float eye_x, float eye_y)
{
    float eye_m = fabsf(eye_x) + fabsf(eye_y);
    for (int i = 0; i < BLOCK; i++) {
        float x = box->x[i] - eye_x;
        float y = box->y[i] - eye_y;
        float ax = box->ahead_x[i];
        float ay = box->ahead_y[i];
        float length = box->half_length[i];
        float width = box->half_width[i];

        /* The eye in the box's own axes decides which two corners make its outline. */
        float along = -(x * ax + y * ay);
        float left = x * ay - y * ax;
        float end = copysignf(length, along);
        float side = copysignf(width, left);
        float past_end = fabsf(along) - length;
        float past_side = fabsf(left) - width;
        float turned_length = copysignf(length, left);
        float turned_width = copysignf(width, along);
        float from_along = past_side > 0 ? -turned_length : end;
        float from_left = past_end > 0 ? turned_width : side;
        float to_along = past_side > 0 ? turned_length : end;
        float to_left = past_end > 0 ? -turned_width : side;

        float gap_along = past_end > 0 ? past_end : 0;
        float gap_left = past_side > 0 ? past_side : 0;
        float far_along = fabsf(along) + length;
        float far_left = fabsf(left) + width;
        set_span(
            spans, i,
            bearing(x + from_along * ax - from_left * ay, y + from_along * ay + from_left * ax),
            bearing(x + to_along * ax - to_left * ay, y + to_along * ay + to_left * ax),
            sqrtf(gap_along * gap_along + gap_left * gap_left),
            sqrtf(far_along * far_along + far_left * far_left), eye_m);
    }
}

VECTORISED void bearings_of_faces(const struct box_block *restrict box,
                                  struct span_block *restrict spans, float eye_x, float eye_y,
                                  float share)
{
    float eye_m = fabsf(eye_x) + fabsf(eye_y);
    for (int i = 0; i < BLOCK; i++) {
        float x = box->x[i] - eye_x;
        float y = box->y[i] - eye_y;
        float squared = x * x + y * y + 1e-12F;
        float along = fabsf(x * box->ahead_x[i] + y * box->ahead_y[i]);
        float across = fabsf(x * box->ahead_y[i] - y * box->ahead_x[i]);
        float slope = share * (box->half_length[i] * across + box->half_width[i] * along) / squared;
        float distance_m = sqrtf(squared);
        set_span(spans, i, bearing(x + slope * y, y - slope * x),
                 bearing(x - slope * y, y + slope * x), distance_m,
                 distance_m * (1 + 0.5F * slope * slope), eye_m);
    }
}
