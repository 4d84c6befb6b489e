/* Finds the error of a view's pose, on the plane: heights count from the ground, and need none. */
#ifndef PERCEPTION_DETECT_ALIGN_H
#define PERCEPTION_DETECT_ALIGN_H

#include "perception/detect/columns.h"

/* A turn about the scene's centre, and then a shift. */
struct correction {
    struct spot turn; /* Its cosine and its sine, counter-clockwise. */
    struct spot shift;
};

#define CORRECTION_NONE ((struct correction){{1, 0}, {0, 0}})

static inline struct spot corrected(const struct correction *correction, struct spot at)
{
    return spot_step(correction->shift, correction->turn, at.x, at.y);
}

static inline struct flat_box corrected_box(const struct correction *correction,
                                            struct flat_box box)
{
    box.centre = corrected(correction, box.centre);
    box.axis = spot_step((struct spot){0}, correction->turn, box.axis.x, box.axis.y);
    return box;
}

static inline struct correction correction_inverse(const struct correction *correction)
{
    struct spot back = {correction->turn.x, -correction->turn.y};
    return (struct correction){
        back, spot_step((struct spot){0}, back, -correction->shift.x, -correction->shift.y)};
}

/* Turns by a few degrees at most about `pivot`, which then moves by `shift`. */
struct correction correction_about(struct spot pivot, float turn_rad, struct spot shift);

/* What the views that are in place have shown. */
struct reference;

/* NULL when out of memory. */
struct reference *reference_new(void);
void reference_free(struct reference *reference);
void reference_clear(struct reference *reference);
void reference_add(struct reference *reference, const struct column_grid *columns,
                   const struct correction *correction);

/* Within 3 m and 3 degrees. False if they share too little, or fit as well in another way. */
bool reference_fit(struct reference *reference, const struct column_grid *columns,
                   struct correction *correction);

#endif
