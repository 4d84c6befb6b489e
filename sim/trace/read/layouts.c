#include "sim/trace/read/layouts.h"

#include "lib/base/util.h"

#include <math.h>
#include <string.h>

#define FOOT_M 0.3048

/* clang-format off */
#define DEGREES_FROM_NORTH 1, 0, "degrees clockwise from north"
#define DEGREES_FROM_EAST -1, 90, "degrees counter-clockwise from east"

/* A bare "heading", "yaw" or "angle" is not here, since it may have any unit and any zero. */
static const struct spelling COMMON[] = {
    {FIELD_ID, " trackid ", 1, 0, NULL},
    {FIELD_ID, " objectid agentid vehicleid track ", 1, 0, NULL},
    {FIELD_ID, " id ", 1, 0, NULL},
    {FIELD_ID, " objid ", 1, 0, NULL},
    {FIELD_TIME, " timestampms timems ", 1e-3, 0, NULL},
    {FIELD_TIME, " timestampus timeus ", 1e-6, 0, NULL},
    {FIELD_TIME, " timestampns timens ", 1e-9, 0, NULL},
    {FIELD_TIME, " timestamps times timesteptime ", 1, 0, NULL},
    {FIELD_TIME, " timestamp ", 1, 0, "s"},
    {FIELD_TIME, " time t ", 1, 0, "s"},
    {FIELD_FRAME, " frame frameid ", 1, 0, NULL},
    {FIELD_FRAME, " framenum frameno framenumber frameindex timestep ", 1, 0, NULL},
    {FIELD_X, " x xm eastm xcenter positionx ", 1, 0, "m"},
    {FIELD_Y, " y ym northm ycenter positiony ", 1, 0, "m"},
    {FIELD_X, " centereasting easting utmx ", 1, 0, "m"},
    {FIELD_Y, " centernorthing northing utmy ", 1, 0, "m"},
    {FIELD_TYPE, " agenttype objecttype ", 1, 0, NULL},
    {FIELD_TYPE, " type kind class ", 1, 0, NULL},
    {FIELD_HEADING, " psirad yawrad ", -180 / M_PI, 90, "counter-clockwise from east"},
    {FIELD_HEADING, " headingdeg ", DEGREES_FROM_NORTH},
    {FIELD_SPEED, " speed speedmps ", 1, 0, "m/s"},
    {FIELD_SPEED, " velocitymagnitude ", 1, 0, "m/s"},
    {FIELD_VX, " vx vxmps xvelocity velocityx ", 1, 0, "m/s"},
    {FIELD_VY, " vy vymps yvelocity velocityy ", 1, 0, "m/s"},
    {FIELD_VX, " velocityeasting ", 1, 0, "m/s"},
    {FIELD_VY, " velocitynorthing ", 1, 0, "m/s"},
    {FIELD_LENGTH, " length lengthm ", 1, 0, "m"},
    {FIELD_WIDTH, " width widthm ", 1, 0, "m"},
    {FIELD_LENGTH, " dimensionlength ", 1, 0, "m"},
    {FIELD_WIDTH, " dimensionwidth ", 1, 0, "m"},
    {FIELD_SHARES, " sharessensor ", 1, 0, NULL},
    {0},
};

#define SPELLINGS(...) .spellings = (const struct spelling[]){__VA_ARGS__, {0}}

/* The first that fits is taken, and the last fits all. */
static const struct layout LAYOUTS[] = {
    {"SUMO's FCD output, where x and y are a vehicle's front",
        {" timesteptime ", " time id angle lane ", " time id angle edge ", " time id angle pos ",
         " time id angle slope "},
        SPELLINGS({FIELD_ID, " id ", 1, 0, NULL},
                  {FIELD_HEADING, " angle ", DEGREES_FROM_NORTH},
                  {FIELD_ELEMENT, " tag ", 1, 0, NULL},
                  {FIELD_LANE, " lane ", 1, 0, "a person has none"},
                  {FIELD_RIDE, " vehicle ", 1, 0, "that a person rides in"}),
        .anchor = ANCHOR_FRONT, .from_sumo = true},
    {"highD's tracks, where x and y are a box's upper left corner",
        {" x y width height xvelocity yvelocity "}, .unless = " length lengthm orientation ",
        SPELLINGS({FIELD_Y, " y ", -1, 0, "m to the south"},
                  {FIELD_VY, " yvelocity ", -1, 0, "m/s to the south"},
                  {FIELD_LENGTH, " width ", 1, 0, "the length, m"},
                  {FIELD_WIDTH, " height ", 1, 0, "the width, m"}),
        .anchor = ANCHOR_NORTH_WEST},
    {"the tracks of inD, rounD, exiD or uniD, where a road user of size 0 counts as a pedestrian",
        {" xcenter ycenter heading xvelocity ", " recordingid trackid heading "},
        SPELLINGS({FIELD_HEADING, " heading ", DEGREES_FROM_EAST}),
        .sizeless_walk = true},
    {"DLR's trajectories, where x and y are a box's centre",
        {" yaw centereasting ", " yaw velocityeasting ", " yaw dimensionlength "},
        SPELLINGS({FIELD_HEADING, " yaw ", DEGREES_FROM_EAST})},
    {"NGSIM's trajectories, where x and y are a vehicle's front",
        {" localx localy globaltime ", " localx localy vlength "}, .unless = " x xm eastm ",
        SPELLINGS({FIELD_TIME, " globaltime ", 1e-3, 0, "ms"},
                  {FIELD_X, " localx ", FOOT_M, 0, "x, feet"},
                  {FIELD_Y, " localy ", FOOT_M, 0, "y, feet"},
                  {FIELD_SPEED, " vvel ", FOOT_M, 0, "feet/s"},
                  {FIELD_LENGTH, " vlength ", FOOT_M, 0, "feet"},
                  {FIELD_WIDTH, " vwidth ", FOOT_M, 0, "feet"},
                  {FIELD_TYPE, " vclass ", 1, 0, NULL}),
        .anchor = ANCHOR_FRONT, .numbered_types = {"motorcycle", "car", "truck"}},
    {"tracks, where x and y are a box's centre, to the east and north", .marks = {" "}},
};
/* clang-format on */

size_t layout_count_names(const struct table_row *header, const char *names)
{
    size_t count = 0;
    for (size_t i = 0; i < header->count; i++)
        count += table_name_in(header->cells[i], names);
    return count;
}

static bool has_all(const struct table_row *header, const char *names)
{
    size_t spaces = 0;
    for (const char *at = names; *at; at++)
        spaces += *at == ' ';
    return layout_count_names(header, names) == spaces - 1;
}

/* Without a lane or a position on it, only the order of the columns gives SUMO away. */
static bool is_in_sumos_order(const struct table_row *header)
{
    static const char *const NAMES[] = {"time", "id", "x", "y", "angle", "type", "speed"};
    size_t same = 0;
    while (same < header->count && same < COUNT_OF(NAMES) &&
           strcmp(header->cells[same], NAMES[same]) == 0)
        same++;
    return same == COUNT_OF(NAMES);
}

static bool fits(const struct layout *layout, const struct table_row *header)
{
    if (layout->unless && layout_count_names(header, layout->unless) > 0)
        return false;
    for (size_t i = 0; i < LAYOUT_MAX_MARKS && layout->marks[i]; i++)
        if (has_all(header, layout->marks[i]))
            return true;
    return layout->from_sumo && is_in_sumos_order(header);
}

const struct layout *layout_of(const struct table_row *header)
{
    const struct layout *layout = LAYOUTS;
    while (!fits(layout, header))
        layout++;
    return layout;
}

const struct spelling *layout_spelling(const struct layout *layout, const char *name, size_t *rank)
{
    const struct spelling *const lists[] = {layout->spellings, COMMON};
    *rank = 0;
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const struct spelling *one = lists[i]; one && one->names; one++, ++*rank)
            if (table_name_in(name, one->names))
                return one;
    return NULL;
}
