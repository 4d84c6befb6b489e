#include "sim/trace/read/columns.h"

#include "lib/base/util.h"
#include "sim/trace/read/clock.h"

#include <string.h>

#define DEG_PER_RAD (180 / M_PI)

/* The field's value is offset + scale x the cell. */
struct spelling {
    enum field field;
    const char *names;
    double scale;
    double offset;
};

/* Where a file has several columns for one field, the earlier row here wins. */
static const struct spelling SPELLINGS[] = {
    {FIELD_ID, " trackid ", 1, 0},
    {FIELD_ID, " objectid agentid vehicleid track ", 1, 0},
    {FIELD_ID, " id ", 1, 0},
    {FIELD_TIME, " timestampms timems ", 1e-3, 0},
    {FIELD_TIME, " timestampus timeus ", 1e-6, 0},
    {FIELD_TIME, " timestampns timens ", 1e-9, 0},
    {FIELD_TIME, " timestamps times timesteptime ", 1, 0},
    {FIELD_TIME, " timestamp ", 1, 0},
    {FIELD_TIME, " time t ", 1, 0},
    {FIELD_X, " x xm eastm xcenter positionx ", 1, 0},
    {FIELD_Y, " y ym northm ycenter positiony ", 1, 0},
    {FIELD_TYPE, " agenttype objecttype ", 1, 0},
    {FIELD_TYPE, " type kind class ", 1, 0},
    {FIELD_HEADING, " psirad yawrad ", -DEG_PER_RAD, 90},
    {FIELD_HEADING, " headingdeg ", 1, 0},
    {FIELD_SPEED, " speed speedmps ", 1, 0},
    {FIELD_VX, " vx vxmps xvelocity velocityx ", 1, 0},
    {FIELD_VY, " vy vymps yvelocity velocityy ", 1, 0},
    {FIELD_LENGTH, " length lengthm ", 1, 0},
    {FIELD_WIDTH, " width widthm ", 1, 0},
};

/* Elsewhere an "angle" may have any unit and any zero. */
static const struct spelling SUMO_ANGLE = {FIELD_HEADING, " angle ", 1, 0};
static const char *const PREFIXES[COLUMN_SETS] = {"", "vehicle", "person"};
static const char DEGREE_NAMES[] = " lat lon lng latitude longitude latitudedeg longitudedeg ";

static const struct spelling *spelling_of(const char *name, enum column_set set)
{
    size_t skipped = strlen(PREFIXES[set]);
    if (strncmp(name, PREFIXES[set], skipped) == 0)
        name += skipped;
    else if (strcmp(name, "timesteptime") != 0)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++)
        if (table_name_in(name, SPELLINGS[i].names))
            return &SPELLINGS[i];
    return set != COLUMNS_PLAIN && table_name_in(name, SUMO_ANGLE.names) ? &SUMO_ANGLE : NULL;
}

static size_t count_names(const struct table_row *header, const char *names)
{
    size_t count = 0;
    for (size_t i = 0; i < header->count; i++)
        count += table_name_in(header->cells[i], names);
    return count;
}

size_t columns_known_names(const struct table_row *header)
{
    size_t count = count_names(header, DEGREE_NAMES) + count_names(header, " personid ");
    for (size_t i = 0; i < header->count; i++)
        count += spelling_of(header->cells[i], COLUMNS_PLAIN) != NULL;
    return count;
}

static bool find_set(struct column *of, enum column_set set, const struct table_row *header,
                     struct fault *fault)
{
    for (size_t i = 0; i < header->count; i++) {
        const struct spelling *spelling = spelling_of(header->cells[i], set);
        if (!spelling)
            continue;
        struct column *column = &of[spelling->field];
        if (column->spelling == spelling)
            return fault_at(fault, header->path, header->line,
                            "columns %zu and %zu both stand for '%s': remove one",
                            column->index + 1, i + 1, header->cells[i]);
        if (!column->spelling || spelling < column->spelling)
            *column = (struct column){spelling, i};
    }
    return true;
}

static bool check_required(const struct column *of, const struct table_row *header,
                           struct fault *fault)
{
    static const char *const WANTED[] = {"track_id", "timestamp_ms or time_s", "x", "y"};
    if (!of[FIELD_X].spelling && count_names(header, DEGREE_NAMES) > 0)
        return fault_at(fault, header->path, header->line,
                        "the positions are in degrees: project them to metres, as columns x and y");
    for (size_t field = 0; field < COUNT_OF(WANTED); field++)
        if (!of[field].spelling)
            return fault_at(fault, header->path, header->line, "no column %s", WANTED[field]);
    return true;
}

bool columns_find(struct columns *columns, const struct table_row *header, struct fault *fault)
{
    *columns = (struct columns){.from_sumo = count_names(header, " timesteptime ") > 0};
    if (!columns->from_sumo)
        return find_set(columns->of[COLUMNS_PLAIN], COLUMNS_PLAIN, header, fault) &&
               check_required(columns->of[COLUMNS_PLAIN], header, fault);

    bool found = false;
    for (enum column_set set = COLUMNS_SUMO_VEHICLE; set < COLUMN_SETS; set++) {
        struct column *of = columns->of[set];
        if (!find_set(of, set, header, fault) ||
            (of[FIELD_ID].spelling && !check_required(of, header, fault)))
            return false;
        found = found || of[FIELD_ID].spelling;
    }
    return found || fault_at(fault, header->path, header->line, "no column vehicle_id");
}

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
        if (!column->spelling || field == FIELD_TYPE)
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

static bool read_time(const struct column *column, const struct table_row *row, int64_t *time_us,
                      struct fault *fault)
{
    const char *text = row->cells[column->index];
    double value = NAN;
    if (strchr(text, ':'))
        return clock_parse(text, time_us) ||
               table_refuse(row, column->index, "hh:mm:ss or yyyy-mm-dd hh:mm:ss", fault);
    if (!table_number(row, column->index, &value, fault))
        return false;
    return clock_from_seconds(value * column->spelling->scale, time_us) ||
           table_refuse(
               row, column->index,
               "a time in this column's unit: call it time_s, timestamp_ms or timestamp_us", fault);
}

/* For a type that says nothing. */
static enum cmass_kind kind_by_size(double length_m, double width_m)
{
    if (length_m > 0 && length_m < 1)
        return CMASS_KIND_PEDESTRIAN;
    return width_m > 0 && width_m < 1 ? CMASS_KIND_CYCLIST : CMASS_KIND_VEHICLE;
}

static void set_motion_and_size(struct sample *sample, const double values[FIELD_COUNT])
{
    struct vec velocity = {values[FIELD_VX], values[FIELD_VY]};
    sample->point = (struct vec){values[FIELD_X], values[FIELD_Y]};
    sample->speed_mps = isnan(values[FIELD_SPEED]) ? vec_length(velocity) : values[FIELD_SPEED];
    sample->heading_deg = values[FIELD_HEADING];
    if (isnan(sample->heading_deg) && vec_length(velocity) > SAMPLE_STANDING_MPS)
        sample->heading_deg = vec_heading_deg(velocity);

    struct body *body = &sample->body;
    body->length_m = values[FIELD_LENGTH] > 0 ? values[FIELD_LENGTH] : body->length_m;
    body->width_m = values[FIELD_WIDTH] > 0 ? values[FIELD_WIDTH] : body->width_m;
}

/* A column of whole numbers with a gap in it comes back from pandas as "12.0". */
static void drop_zero_fraction(char *name)
{
    char *end = name + strspn(name, "0123456789");
    if (end > name && (strcmp(end, ".0") == 0 || strcmp(end, ",0") == 0))
        *end = '\0';
}

static enum column_set set_of_row(const struct columns *columns, const struct table_row *row)
{
    if (!columns->from_sumo)
        return COLUMNS_PLAIN;
    bool is_vehicle = text_of(&columns->of[COLUMNS_SUMO_VEHICLE][FIELD_ID], row)[0];
    return is_vehicle ? COLUMNS_SUMO_VEHICLE : COLUMNS_SUMO_PERSON;
}

enum trace_result columns_read(const struct columns *columns, const struct table_row *row,
                               const struct types *types, struct sample *sample,
                               struct fault *fault)
{
    enum column_set set = set_of_row(columns, row);
    const struct column *of = columns->of[set];
    const char *name = text_of(&of[FIELD_ID], row);
    const char *type = text_of(&of[FIELD_TYPE], row);
    /* SUMO writes such rows for containers and for empty steps. */
    if (!name[0] && columns->from_sumo)
        return TRACE_END;

    double values[FIELD_COUNT] = {0};
    memset(sample, 0, sizeof *sample);
    if (!(name[0] || table_refuse(row, of[FIELD_ID].index, "a name", fault)) ||
        !read_numbers(of, row, values, fault) ||
        !read_time(&of[FIELD_TIME], row, &sample->time_us, fault))
        return TRACE_FAULT;
    /* A tracker's way to say that it lost the road user for a moment. */
    if (isnan(values[FIELD_X]) && isnan(values[FIELD_Y]))
        return TRACE_END;
    if (isnan(values[FIELD_X]) || isnan(values[FIELD_Y])) {
        table_refuse(row, of[isnan(values[FIELD_X]) ? FIELD_X : FIELD_Y].index, "a number", fault);
        return TRACE_FAULT;
    }

    if (columns->from_sumo)
        sample_from_sumo(sample, types, type, set == COLUMNS_SUMO_PERSON);
    else
        sample->body = types_body(types, type);
    if (sample->body.kind == CMASS_KIND_UNKNOWN)
        sample->body = types_usual(kind_by_size(values[FIELD_LENGTH], values[FIELD_WIDTH]));
    set_motion_and_size(sample, values);
    if (!columns->from_sumo)
        drop_zero_fraction(row->cells[of[FIELD_ID].index]);
    sample_name(sample, name);
    sample->line = row->line;
    return TRACE_FRAME;
}
