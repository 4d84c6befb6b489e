/* What each maker of track CSVs calls its columns, and what it means by them. */
#ifndef SIM_TRACE_READ_LAYOUTS_H
#define SIM_TRACE_READ_LAYOUTS_H

#include "sim/trace/csv/table.h"

enum field {
    FIELD_ID,
    FIELD_TIME,
    FIELD_FRAME,
    FIELD_TYPE,
    FIELD_ELEMENT, /* SUMO's: vehicle, person or container. */
    FIELD_LANE,    /* SUMO's: a person has none. */
    FIELD_RIDE,    /* SUMO's: the vehicle that a person sits in. */
    FIELD_X,       /* From here on, plain numbers. */
    FIELD_Y,
    FIELD_HEADING,
    FIELD_SPEED,
    FIELD_VX,
    FIELD_VY,
    FIELD_SHARES,
    FIELD_LENGTH,
    FIELD_WIDTH,
    FIELD_COUNT,
};

/* The field's value, in seconds, metres or degrees from north, is offset + scale x the cell. */
struct spelling {
    enum field field;
    const char *names;
    double scale;
    double offset;
    const char *meaning; /* For the note. */
};

/* The point of the box that x and y give. */
enum anchor {
    ANCHOR_CENTRE,
    ANCHOR_FRONT,
    ANCHOR_NORTH_WEST, /* Of a box that lies along x. */
};

#define LAYOUT_MAX_MARKS 5

struct layout {
    const char *description;
    /* A header is the maker's if it has all names of any one of these, and not `unless`. */
    const char *marks[LAYOUT_MAX_MARKS];
    const char *unless;
    /* Up to one without names. They come before the common ones. */
    const struct spelling *spellings;
    enum anchor anchor;
    bool from_sumo;
    bool sizeless_walk;            /* A road user of size 0 is a pedestrian. */
    const char *numbered_types[3]; /* What the types 1, 2 and 3 stand for. */
};

const struct layout *layout_of(const struct table_row *header);

/* NULL for an unknown name. Of two columns for one field, the one of lower rank wins. */
const struct spelling *layout_spelling(const struct layout *layout, const char *name, size_t *rank);

/* How many of the header's cells are among `names`, which have a space before and after each. */
size_t layout_count_names(const struct table_row *header, const char *names);

#endif
