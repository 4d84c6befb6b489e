#include "perception/points/formats.h"

#include "proto/bytes.h"

#include <liblzf/lzf.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_FIELDS 64
#define MAX_COUNT 65536
#define WORD_SIZE 64

enum role {
    X,
    Y,
    Z,
    INTENSITY,
    ABOVE,
    ROLES
};

/* Of two names for one role, the first counts. */
static const struct {
    const char *name;
    enum role role;
} NAMES[] = {
    {"x", X},
    {"y", Y},
    {"z", Z},
    {"intensity", INTENSITY},
    {"i", INTENSITY},
    {"reflectivity", INTENSITY},
    {"above_ground", ABOVE},
};

struct field {
    char name[WORD_SIZE];
    char type;
    uint64_t size;
    uint64_t count;
    size_t offset; /* In a binary point. */
    size_t column; /* In a line of text. */
};

struct reader {
    struct bytes rest;
    struct bytes line; /* What is left of the current one. */
    unsigned long line_number;
    struct cloud *cloud;
    struct cloud_fault *fault;

    struct field fields[MAX_FIELDS];
    size_t field_count, size_count, type_count, count_count;
    const struct field *roles[ROLES];
    size_t point_bytes, columns;
    uint64_t width, height, points;
    bool has_width, has_points;
    char data[WORD_SIZE];
};

#define FAIL(reader, ...) cloud_fault((reader)->fault, (reader)->line_number, __VA_ARGS__)

static bool is_blank(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\x1a';
}

/* Lines end with LF or CRLF. A lone CR ends one too. */
static bool next_line(struct reader *reader)
{
    struct bytes *rest = &reader->rest;
    if (!rest->left)
        return false;
    size_t length = 0;
    while (length < rest->left && rest->at[length] != '\n' && rest->at[length] != '\r')
        length++;
    reader->line = bytes_take(rest, length);
    if (rest->left)
        bytes_take(rest, rest->left > 1 && rest->at[0] == '\r' && rest->at[1] == '\n' ? 2 : 1);
    reader->line_number++;
    return true;
}

/* False at the line's end. A longer word is cut, and then is no number. */
static bool next_word(struct reader *reader, char word[WORD_SIZE])
{
    struct bytes *line = &reader->line;
    while (line->left && is_blank(*line->at))
        bytes_take(line, 1);
    size_t length = 0;
    for (; line->left && !is_blank(*line->at); bytes_take(line, 1)) {
        if (length < WORD_SIZE - 1)
            word[length++] = (char)(*line->at ? *line->at : '?');
        else
            word[length - 1] = '?';
    }
    word[length] = '\0';
    return length > 0;
}

static bool whole_number(struct reader *reader, const char *word, uint64_t *value)
{
    if (!*word || strlen(word) > 9 || word[strspn(word, "0123456789")])
        return FAIL(reader, "'%s' is not a whole number below a billion", word);
    *value = strtoull(word, NULL, 10);
    return true;
}

/* A line with one word for each field. */
static bool read_list(struct reader *reader, const char *key, size_t *count)
{
    char word[WORD_SIZE];
    if (*count)
        return FAIL(reader, "%s stands twice", key);
    while (next_word(reader, word)) {
        if (*count == MAX_FIELDS)
            return FAIL(reader, "there are more than %d fields", MAX_FIELDS);
        struct field *field = &reader->fields[(*count)++];
        if (count == &reader->field_count)
            memcpy(field->name, word, sizeof word);
        else if (count == &reader->type_count)
            field->type = (char)(word[1] ? '?' : word[0] & ~0x20);
        else if (!whole_number(reader, word,
                               count == &reader->size_count ? &field->size : &field->count))
            return false;
    }
    return true;
}

static bool read_entry(struct reader *reader, const char *key)
{
    if (!strcasecmp(key, "FIELDS") || !strcasecmp(key, "COLUMNS"))
        return read_list(reader, key, &reader->field_count);
    if (!strcasecmp(key, "SIZE"))
        return read_list(reader, key, &reader->size_count);
    if (!strcasecmp(key, "TYPE"))
        return read_list(reader, key, &reader->type_count);
    if (!strcasecmp(key, "COUNT"))
        return read_list(reader, key, &reader->count_count);
    char word[WORD_SIZE];
    next_word(reader, word);
    if (!strcmp(key, "version") && strstr(word, "git-lfs"))
        return FAIL(reader, "this only points to a file in Git LFS; run git lfs pull");
    if (!strcasecmp(key, "VERSION") || !strcasecmp(key, "VIEWPOINT"))
        return true;
    if (!strcasecmp(key, "WIDTH"))
        return reader->has_width = whole_number(reader, word, &reader->width);
    if (!strcasecmp(key, "HEIGHT"))
        return whole_number(reader, word, &reader->height);
    if (!strcasecmp(key, "POINTS"))
        return reader->has_points = whole_number(reader, word, &reader->points);
    if (!strcasecmp(key, "DATA")) {
        memcpy(reader->data, word, sizeof word);
        return *word || FAIL(reader, "DATA must be ascii, binary or binary_compressed");
    }
    if (!strcmp(key, "ply") || !strncmp(key, "LASF", 4))
        return FAIL(reader, "this is %s; convert it to PCD", *key == 'p' ? "PLY" : "LAS");
    return FAIL(reader, "'%.30s' is no entry of a PCD's header", key);
}

static bool lay_out_fields(struct reader *reader)
{
    size_t fields = reader->field_count;
    /* The oldest files name nothing but the fields, which are then floats. */
    if ((reader->size_count && reader->size_count != fields) ||
        (reader->type_count && reader->type_count != fields) ||
        (reader->count_count && reader->count_count != fields))
        return FAIL(reader, "SIZE, TYPE and COUNT need one entry for each of the %zu FIELDS",
                    fields);
    for (struct field *field = reader->fields; field < reader->fields + fields; field++) {
        field->size = reader->size_count ? field->size : 4;
        field->type = (char)(reader->type_count ? field->type : 'F');
        field->count = reader->count_count ? field->count : 1;
        bool wide = field->size == 4 || field->size == 8;
        bool whole = field->type == 'I' || field->type == 'U';
        if (!(wide && field->type == 'F') &&
            !(whole && (wide || field->size == 1 || field->size == 2)))
            return FAIL(reader, "field '%s' has a TYPE and SIZE that PCD doesn't know",
                        field->name);
        if (field->count > MAX_COUNT)
            return FAIL(reader, "field '%s' has a COUNT above %d", field->name, MAX_COUNT);
        field->offset = reader->point_bytes;
        field->column = reader->columns;
        reader->point_bytes += (size_t)(field->size * field->count);
        reader->columns += (size_t)field->count;
    }
    return true;
}

static bool find_roles(struct reader *reader)
{
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        const struct field **role = &reader->roles[NAMES[i].role];
        bool taken = *role;
        for (size_t k = 0; !taken && k < reader->field_count; k++) {
            if (!reader->fields[k].count || strcasecmp(reader->fields[k].name, NAMES[i].name) != 0)
                continue;
            if (*role)
                return FAIL(reader, "two fields are named %s", NAMES[i].name);
            *role = &reader->fields[k];
        }
    }
    return (reader->roles[X] && reader->roles[Y] && reader->roles[Z]) ||
           FAIL(reader, "FIELDS must have x, y and z");
}

static bool read_header(struct reader *reader)
{
    char key[WORD_SIZE];
    while (!*reader->data) {
        if (!next_line(reader))
            return FAIL(reader,
                        reader->line_number ? "the header ends without DATA" : "the file is empty");
        if (next_word(reader, key) && *key != '#' && !read_entry(reader, key))
            return false;
    }
    if (!reader->has_points && !reader->has_width)
        return FAIL(reader, "the header has neither POINTS nor WIDTH");
    if (!reader->has_points)
        reader->points = reader->width * reader->height;
    if (reader->has_width && reader->points != reader->width * reader->height)
        return FAIL(reader, "POINTS is not WIDTH times HEIGHT");
    return lay_out_fields(reader) && find_roles(reader);
}

static bool add_point(struct reader *reader, const double values[ROLES])
{
    if (!cloud_is_return(values[X], values[Y], values[Z])) {
        if (isfinite(values[X] + values[Y] + values[Z]) &&
            (values[X] != 0 || values[Y] != 0 || values[Z] != 0))
            return FAIL(reader,
                        "a point lies over 100 km from the origin; give the sensor's frame");
        return true;
    }
    struct cloud_point point = {(float)values[X], (float)values[Y], (float)values[Z],
                                within(values[INTENSITY], 0, 1e30) ? (float)values[INTENSITY] : 0,
                                fabs(values[ABOVE]) <= CLOUD_LIMIT_M ? (float)values[ABOVE] : 0};
    return cloud_add(reader->cloud, point) ||
           FAIL(reader, "it has more than %zu points", reader->cloud->capacity);
}

static bool read_ascii(struct reader *reader)
{
    uint64_t points = 0;
    while (next_line(reader)) {
        double values[ROLES] = {0};
        char word[WORD_SIZE];
        size_t column = 0;
        for (; next_word(reader, word) && *word != '#'; column++) {
            for (int role = 0; role < ROLES; role++) {
                if (!reader->roles[role] || reader->roles[role]->column != column)
                    continue;
                char *end = NULL;
                values[role] = strtod(word, &end);
                if (*end)
                    return FAIL(reader, "'%s' is not a number%s", word,
                                *end == ',' ? "; PCD has decimal points, and no commas" : "");
            }
        }
        if (column == 0)
            continue;
        if (column != reader->columns)
            return FAIL(reader, "the line has %zu values, not %zu", column, reader->columns);
        if (++points > reader->points)
            return FAIL(reader, "there are more points than the header says");
        if (!add_point(reader, values))
            return false;
    }
    return points == reader->points || FAIL(reader, "the file ends after %ju of its %ju points",
                                            (uintmax_t)points, (uintmax_t)reader->points);
}

static double binary_value(const struct field *field, const uint8_t *at)
{
    struct bytes bytes = {.at = at, .left = (size_t)field->size};
    if (field->type == 'F')
        return field->size == 4 ? bytes_float(&bytes) : bytes_double(&bytes);
    bool negative = field->type == 'I' && at[field->size - 1] & 0x80;
    return (double)bytes_little(&bytes, bytes.left) -
           (negative ? ldexp(1, 8 * (int)field->size) : 0);
}

/* Compressed data holds one field of all points, and then the next. */
static bool read_binary(struct reader *reader, const uint8_t *data, bool by_field)
{
    for (size_t i = 0; i < reader->points; i++) {
        double values[ROLES] = {0};
        for (int role = 0; role < ROLES; role++) {
            const struct field *field = reader->roles[role];
            if (!field)
                continue;
            uint64_t at = by_field ? field->offset * reader->points + i * field->size * field->count
                                   : i * reader->point_bytes + field->offset;
            values[role] = binary_value(field, data + at);
        }
        if (!add_point(reader, values))
            return false;
    }
    return true;
}

static bool read_compressed(struct reader *reader, size_t size)
{
    size_t packed_size = (size_t)bytes_little(&reader->rest, 4);
    size_t plain_size = (size_t)bytes_little(&reader->rest, 4);
    struct bytes packed = bytes_take(&reader->rest, packed_size);
    if (packed.overrun || !packed_size)
        return FAIL(reader, "the file ends within its compressed data");
    if (plain_size != size)
        return FAIL(reader, "the compressed data holds %zu bytes, but the header says %zu",
                    plain_size, size);
    uint8_t *plain = malloc(size);
    if (!plain)
        return FAIL(reader, "out of memory");
    bool read = lzf_decompress(packed.at, (unsigned)packed_size, plain, (unsigned)size) == size
                    ? read_binary(reader, plain, true)
                    : FAIL(reader, "the compressed data is damaged");
    free(plain);
    return read;
}

static bool read_data(struct reader *reader)
{
    bool compressed = !strcasecmp(reader->data, "binary_compressed");
    if (!strcasecmp(reader->data, "ascii"))
        return read_ascii(reader);
    if (!compressed && strcasecmp(reader->data, "binary") != 0)
        return FAIL(reader, "DATA must be ascii, binary or binary_compressed");
    if ((double)reader->points * (double)reader->point_bytes > (double)CLOUD_MAX_FILE)
        return FAIL(reader, "its points take more than %zu MiB", CLOUD_MAX_FILE >> 20);
    size_t size = (size_t)reader->points * reader->point_bytes;
    reader->line_number = 0;
    if (compressed)
        return size == 0 || read_compressed(reader, size);
    /* PCL pads its files, so there may be more. */
    if (reader->rest.left < size)
        return FAIL(reader, "the file ends after %zu of its %ju points",
                    reader->rest.left / reader->point_bytes, (uintmax_t)reader->points);
    return read_binary(reader, reader->rest.at, false);
}

bool pcd_read(const uint8_t *bytes, size_t size, struct cloud *cloud, struct cloud_fault *fault)
{
    struct reader reader = {
        .rest = {.at = bytes, .left = size}, .cloud = cloud, .fault = fault, .height = 1};
    cloud_clear(cloud);
    if (size >= 3 && !memcmp(bytes, "\xef\xbb\xbf", 3))
        bytes_take(&reader.rest, 3);
    if (!read_header(&reader) || !read_data(&reader))
        return false;
    cloud->has_intensity = reader.roles[INTENSITY];
    cloud->has_above = reader.roles[ABOVE];
    cloud_scale_intensity(cloud);
    return true;
}
