#include "sim/trace/read/rows.h"

#include "lib/base/util.h"
#include "sim/trace/read/clock.h"

#include <fnmatch.h>
#include <string.h>

static const char *text_of(const struct column *column, const struct table_row *row)
{
    return column->spelling ? row->cells[column->index] : "";
}

/* NAN for each that the row lacks. */
static bool read_numbers(const struct column *of, const struct table_row *row,
                         double values[FIELD_COUNT], struct fault *fault)
{
    for (enum field field = FIELD_X; field < FIELD_COUNT; field++) {
        const struct column *column = &of[field];
        double cell = values[field] = NAN;
        if (!column->spelling)
            continue;
        if (!table_number(row, column->index, &cell, fault))
            return false;
        if (field >= FIELD_LENGTH && (cell < 0 || cell > BODY_MAX_M))
            return table_refuse(row, column->index, "a size in metres", fault);
        if (fabs(cell) > SAMPLE_MAX_COORDINATE_M)
            return table_refuse(row, column->index, "a number within 1e+08 of zero", fault);
        values[field] = column->spelling->offset + column->spelling->scale * cell;
    }
    return true;
}

static bool read_time(const struct column *of, double frame_rate_hz, const struct table_row *row,
                      int64_t *time_us, struct fault *fault)
{
    const struct column *column = &of[frame_rate_hz > 0 ? FIELD_FRAME : FIELD_TIME];
    const char *text = row->cells[column->index];
    double value = NAN;
    if (strchr(text, ':'))
        return clock_parse(text, time_us) ||
               table_refuse(row, column->index, "hh:mm:ss or yyyy-mm-dd hh:mm:ss", fault);
    if (!table_number(row, column->index, &value, fault))
        return false;
    if (frame_rate_hz > 0)
        return clock_from_seconds(value / frame_rate_hz, time_us) ||
               table_refuse(row, column->index, "the number of a frame", fault);
    return clock_from_seconds(value * column->spelling->scale, time_us) ||
           table_refuse(
               row, column->index,
               "a time in this column's unit: call it time_s, timestamp_ms or timestamp_us", fault);
}

/*
 * SUMO's own CSV has vehicles and persons in the same columns, and names those after its first
 * row. A mesoscopic run has no lanes at all, so until one has come, a type counts for more.
 */
static bool is_sumo_person(struct rows *rows, const struct column *of, const struct table_row *row)
{
    const struct column *persons = rows->columns.of[COLUMNS_PERSON];
    if (persons[FIELD_ID].spelling && rows->columns.of[COLUMNS_MAIN][FIELD_ID].spelling)
        return of == persons;
    if (of[FIELD_ELEMENT].spelling)
        return strcmp(text_of(&of[FIELD_ELEMENT], row), "person") == 0;
    if (text_of(&of[FIELD_LANE], row)[0]) {
        rows->saw_lane = true;
        return false;
    }
    enum cmass_kind kind = types_body(rows->types, text_of(&of[FIELD_TYPE], row)).kind;
    if (rows->saw_lane || kind == CMASS_KIND_PEDESTRIAN)
        return true;
    return kind == CMASS_KIND_UNKNOWN && (of[FIELD_LANE].spelling || of == persons);
}

/* False for a rider and for a container. */
static bool set_sumo_body(struct rows *rows, const struct column *of, const struct table_row *row,
                          struct sample *sample)
{
    const char *type = text_of(&of[FIELD_TYPE], row);
    if (text_of(&of[FIELD_RIDE], row)[0] || strcmp(type, "DEFAULT_CONTAINERTYPE") == 0 ||
        strcmp(text_of(&of[FIELD_ELEMENT], row), "container") == 0)
        return false;
    sample_from_sumo(sample, rows->types, type, is_sumo_person(rows, of, row));
    return true;
}

static bool read_likeliest(const struct columns *columns, const struct table_row *row,
                           struct body *body, struct fault *fault)
{
    double best = 0;
    for (size_t i = 0; i < columns->score_count; i++) {
        double score;
        if (!table_number(row, columns->scores[i].index, &score, fault))
            return false;
        if (score > best) {
            best = score;
            *body = columns->scores[i].body;
        }
    }
    return true;
}

/* For a type that says nothing. */
static enum cmass_kind kind_by_size(const struct layout *layout, double length_m, double width_m)
{
    if ((length_m > 0 && length_m < 1) || (layout->sizeless_walk && length_m == 0))
        return CMASS_KIND_PEDESTRIAN;
    return width_m > 0 && width_m < 1 ? CMASS_KIND_CYCLIST : CMASS_KIND_VEHICLE;
}

static bool read_body(struct rows *rows, const char *type, const struct table_row *row,
                      const double values[FIELD_COUNT], struct body *body, struct fault *fault)
{
    const struct layout *layout = rows->columns.layout;
    size_t number = (size_t)(type[0] - '1');
    if (number < COUNT_OF(layout->numbered_types) && !type[1] && layout->numbered_types[number])
        type = layout->numbered_types[number];
    *body = types_body(rows->types, type);
    if (!read_likeliest(&rows->columns, row, body, fault))
        return false;
    if (body->kind == CMASS_KIND_UNKNOWN) {
        *body = classes_usual(kind_by_size(layout, values[FIELD_LENGTH], values[FIELD_WIDTH]));
        types_note_unknown(rows->types, type,
                           values[FIELD_LENGTH] >= 0 ? "the size tells its kind"
                                                     : "it counts as a car");
    }
    return true;
}

static void set_motion_and_size(struct sample *sample, enum anchor anchor,
                                const double values[FIELD_COUNT])
{
    struct body *body = &sample->body;
    body->length_m = values[FIELD_LENGTH] > 0 ? values[FIELD_LENGTH] : body->length_m;
    body->width_m = values[FIELD_WIDTH] > 0 ? values[FIELD_WIDTH] : body->width_m;

    struct vec velocity = {values[FIELD_VX], values[FIELD_VY]};
    sample->point = (struct vec){values[FIELD_X], values[FIELD_Y]};
    sample->speed_mps = isnan(values[FIELD_SPEED]) ? vec_length(velocity) : values[FIELD_SPEED];
    sample->heading_deg = values[FIELD_HEADING];
    if (isnan(sample->heading_deg) && vec_length(velocity) > SAMPLE_STANDING_MPS)
        sample->heading_deg = vec_heading_deg(velocity);

    sample->at_front = anchor == ANCHOR_FRONT && !sample->may_ride;
    if (anchor == ANCHOR_NORTH_WEST) {
        sample->point =
            vec_add(sample->point, (struct vec){body->length_m / 2, -body->width_m / 2});
        if (isnan(sample->heading_deg))
            sample->heading_deg = velocity.x < 0 ? 270 : 90;
    }
}

/* A column of whole numbers with a gap in it comes back from pandas as "12.0". */
static void drop_zero_fraction(char *name)
{
    char *end = name + strspn(name, "0123456789");
    if (end > name && (strcmp(end, ".0") == 0 || strcmp(end, ",0") == 0))
        *end = '\0';
}

/* By the names that a recording's export gives. Without the column, every station shares. */
static enum road_role role_of(const char *name, double shares_sensor)
{
    if (fnmatch("station[0-9]*-[0-9]*", name, 0) != 0)
        return ROAD_ROLE_OBJECT;
    return shares_sensor == 0 ? ROAD_ROLE_BEACONING : ROAD_ROLE_COV;
}

enum trace_result rows_read(struct rows *rows, const struct table_row *row, struct sample *sample,
                            struct fault *fault)
{
    const struct columns *columns = &rows->columns;
    const struct layout *layout = columns->layout;
    const struct column *of = columns->of[COLUMNS_MAIN];
    if (layout->from_sumo && !text_of(&of[FIELD_ID], row)[0])
        of = columns->of[COLUMNS_PERSON];
    const char *name = text_of(&of[FIELD_ID], row);
    memset(sample, 0, sizeof *sample);
    /* SUMO writes rows without a name for containers and for empty steps. */
    if (layout->from_sumo && (!name[0] || !set_sumo_body(rows, of, row, sample)))
        return TRACE_END;

    double values[FIELD_COUNT] = {0};
    if (!(name[0] || table_refuse(row, of[FIELD_ID].index, "a name", fault)) ||
        !read_numbers(of, row, values, fault) ||
        !read_time(of, columns->frame_rate_hz, row, &sample->time_us, fault))
        return TRACE_FAULT;
    /* A tracker's way to say that it lost the road user for a moment. */
    if (isnan(values[FIELD_X]) && isnan(values[FIELD_Y]))
        return TRACE_END;
    if (isnan(values[FIELD_X]) || isnan(values[FIELD_Y])) {
        table_refuse(row, of[isnan(values[FIELD_X]) ? FIELD_X : FIELD_Y].index, "a number", fault);
        return TRACE_FAULT;
    }

    if (!layout->from_sumo) {
        if (!read_body(rows, text_of(&of[FIELD_TYPE], row), row, values, &sample->body, fault))
            return TRACE_FAULT;
        drop_zero_fraction(row->cells[of[FIELD_ID].index]);
        sample->role = role_of(name, values[FIELD_SHARES]);
        rows->saw_station |= sample->role != ROAD_ROLE_OBJECT;
    }
    set_motion_and_size(sample, layout->anchor, values);
    sample_name(sample, name);
    sample->line = row->line;
    if (sample->may_ride && sample->speed_mps > SAMPLE_MAX_WALKING_MPS && of[FIELD_LANE].spelling)
        rows->fast_line = row->line;
    return TRACE_FRAME;
}

bool rows_finish(const struct rows *rows, const char *path, struct fault *fault)
{
    bool is_told = rows->columns.of[COLUMNS_MAIN][FIELD_ELEMENT].spelling ||
                   rows->columns.of[COLUMNS_PERSON][FIELD_ID].spelling;
    return is_told || rows->saw_lane || !rows->fast_line ||
           fault_at(fault, path, rows->fast_line,
                    "no row has a lane, as after --mesosim, so nothing tells vehicles from "
                    "persons: let SUMO write XML");
}
