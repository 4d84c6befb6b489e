#include "sim/trace/read/columns.h"

#include "sim/trace/read/note.h"

#include <stdio.h>
#include <string.h>

#define SCORE_PREFIX "classifications"
#define LIST_SIZE 700

static const char DEGREE_NAMES[] = " lat lon lng latitude longitude latitudedeg longitudedeg ";

size_t columns_known_names(const struct table_row *header)
{
    const struct layout *layout = layout_of(header);
    size_t count =
        layout_count_names(header, DEGREE_NAMES) + layout_count_names(header, " personid ");
    size_t rank;
    for (size_t i = 0; i < header->count; i++)
        count += layout_spelling(layout, header->cells[i], &rank) != NULL;
    return count;
}

/* All of SUMO's sets share the column of the time. */
static struct column column_at(const struct layout *layout, const char *prefix,
                               const struct table_row *header, size_t index)
{
    const char *name = header->cells[index];
    struct column column = {.index = index};
    if (strncmp(name, prefix, strlen(prefix)) == 0)
        column.spelling = layout_spelling(layout, name + strlen(prefix), &column.rank);
    else if (table_name_in(name, " time timesteptime "))
        column.spelling = layout_spelling(layout, name, &column.rank);
    return column;
}

static bool find_set(struct column *of, const struct layout *layout, const char *prefix,
                     const struct table_row *header, struct fault *fault)
{
    for (size_t i = 0; i < header->count; i++) {
        struct column column = column_at(layout, prefix, header, i);
        struct column *best = column.spelling ? &of[column.spelling->field] : NULL;
        if (best && (!best->spelling || column.rank < best->rank))
            *best = column;
    }
    for (size_t i = 0; i < header->count; i++) {
        struct column column = column_at(layout, prefix, header, i);
        const struct column *best = column.spelling ? &of[column.spelling->field] : NULL;
        if (best && best->spelling == column.spelling && best->index != i &&
            column.spelling->field != FIELD_FRAME)
            return fault_at(fault, header->path, header->line,
                            "columns %zu and %zu both stand for '%s': remove one", best->index + 1,
                            i + 1, header->cells[i]);
    }
    return true;
}

static void list_add(char list[LIST_SIZE], const char *item, const char *remark)
{
    size_t used = strlen(list);
    int length = snprintf(list + used, LIST_SIZE - used, remark ? "%s%s (%s)" : "%s%s",
                          used ? ", " : "", item, remark);
    if (used + (size_t)length >= LIST_SIZE)
        memcpy(list + LIST_SIZE - sizeof "...", "...", sizeof "...");
}

static bool check_required(const struct column *of, double frame_rate_hz,
                           const struct table_row *header, struct fault *fault)
{
    if (!of[FIELD_X].spelling && layout_count_names(header, DEGREE_NAMES) > 0)
        return fault_at(fault, header->path, header->line,
                        "the positions are in degrees: project them to metres, as columns x and y");
    char missing[LIST_SIZE] = "";
    if (!of[FIELD_ID].spelling)
        list_add(missing, "track_id", NULL);
    if (frame_rate_hz > 0 && !of[FIELD_FRAME].spelling)
        list_add(missing, "frame", "for --frame-rate");
    if (frame_rate_hz == 0 && !of[FIELD_TIME].spelling)
        list_add(missing, "timestamp_ms or time_s",
                 of[FIELD_FRAME].spelling
                     ? "or give the frame rate, as in --frame-rate 25; a recordingMeta.csv has it"
                     : NULL);
    if (!of[FIELD_X].spelling)
        list_add(missing, "x", "metres east");
    if (!of[FIELD_Y].spelling)
        list_add(missing, "y", "metres north");
    if (!missing[0])
        return true;

    char present[LIST_SIZE] = "";
    for (size_t i = 0; i < header->count; i++)
        list_add(present, table_title(header, i), NULL);
    return fault_at(fault, header->path, header->line, "no column %s; the header has %s", missing,
                    present);
}

static void find_scores(struct columns *columns, const struct table_row *header)
{
    for (size_t i = 0; i < header->count && columns->score_count < COLUMNS_MAX_SCORES; i++) {
        if (strncmp(header->cells[i], SCORE_PREFIX, strlen(SCORE_PREFIX)) != 0)
            continue;
        columns->scores[columns->score_count].index = i;
        columns->scores[columns->score_count++].body =
            classes_guess(header->cells[i] + strlen(SCORE_PREFIX));
    }
}

static bool is_used(const struct columns *columns, size_t index, const char **meaning)
{
    for (size_t i = 0; i < columns->score_count; i++)
        if (columns->scores[i].index == index)
            return true;
    for (enum column_set set = 0; set < COLUMN_SETS; set++) {
        const struct column *of = columns->of[set];
        for (enum field field = 0; of[FIELD_ID].spelling && field < FIELD_COUNT; field++) {
            if (of[field].spelling && of[field].index == index) {
                *meaning = of[field].spelling->meaning;
                return true;
            }
        }
    }
    return false;
}

static void list_defaults(const struct columns *columns, char list[LIST_SIZE])
{
    const struct column *of = columns->of[COLUMNS_MAIN];
    of = of[FIELD_ID].spelling ? of : columns->of[COLUMNS_PERSON];
    bool has_size = of[FIELD_LENGTH].spelling || of[FIELD_WIDTH].spelling;
    bool has_velocity = of[FIELD_VX].spelling && of[FIELD_VY].spelling;
    const char *motion = has_velocity ? "from the velocity" : "from the motion";
    if (!of[FIELD_TYPE].spelling && columns->score_count == 0)
        list_add(list, "type", has_size ? "by the size" : "car");
    if (!of[FIELD_HEADING].spelling)
        list_add(list, "heading", motion);
    if (!of[FIELD_SPEED].spelling)
        list_add(list, "speed", motion);
    if (!of[FIELD_LENGTH].spelling)
        list_add(list, "length", "the type's");
    if (!of[FIELD_WIDTH].spelling)
        list_add(list, "width", "the type's");
}

static void note_columns(const struct columns *columns, const struct table_row *header,
                         trace_note_fn *on_note)
{
    char used[LIST_SIZE] = "";
    char ignored[LIST_SIZE] = "";
    char defaulted[LIST_SIZE] = "";
    for (size_t i = 0; i < header->count; i++) {
        const char *title = table_title(header, i);
        const char *meaning = NULL;
        bool is_read = is_used(columns, i, &meaning);
        list_add(is_read ? used : ignored, title[0] ? title : "one without a name", meaning);
    }
    list_defaults(columns, defaulted);
    NOTE(on_note, header->path, "read as %s", columns->layout->description);
    NOTE(on_note, NULL, "  columns used: %s", used);
    if (ignored[0])
        NOTE(on_note, NULL, "  ignored: %s", ignored);
    if (defaulted[0])
        NOTE(on_note, NULL, "  defaulted: %s", defaulted);
}

bool columns_find(struct columns *columns, const struct table_row *header,
                  const struct trace_options *options, struct fault *fault)
{
    const struct layout *layout = layout_of(header);
    *columns = (struct columns){.layout = layout, .frame_rate_hz = options->frame_rate_hz};
    bool has_persons = layout->from_sumo && layout_count_names(header, " personid ") > 0;
    bool has_vehicles = layout->from_sumo && layout_count_names(header, " vehicleid ") > 0;
    const char *const prefixes[COLUMN_SETS] = {has_vehicles ? "vehicle" : "", "person"};
    for (enum column_set set = 0; set <= (has_persons ? COLUMNS_PERSON : COLUMNS_MAIN); set++) {
        struct column *of = columns->of[set];
        if (!find_set(of, layout, prefixes[set], header, fault))
            return false;
        if ((of[FIELD_ID].spelling || !has_persons) &&
            !check_required(of, options->frame_rate_hz, header, fault))
            return false;
        of[options->frame_rate_hz > 0 ? FIELD_TIME : FIELD_FRAME].spelling = NULL;
    }
    if (!columns->of[COLUMNS_MAIN][FIELD_TYPE].spelling)
        find_scores(columns, header);
    note_columns(columns, header, options->on_note);
    return true;
}
