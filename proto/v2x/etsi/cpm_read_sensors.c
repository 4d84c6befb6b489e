/* A CPM's sensors, and the shapes that they and groups of people have. */
#include "proto/v2x/etsi/cpm.h"

#define FIELD_BITS 12 /* Of every length and angle in a shape. */

static void read_point(struct bit_reader *reader, struct cpm_sector *sector)
{
    bool has_z = take_flag(reader);
    sector->x_cm = take_number(reader, apexes_cm);
    sector->y_cm = take_number(reader, apexes_cm);
    skip_bits(reader, has_z ? 16 : 0);
}

/* Reads which fields a shape has, and the first, its own origin. Returns the others' bits. */
static size_t read_origin(struct bit_reader *reader, unsigned others, struct cpm_sector *sector)
{
    bool has_origin = take_flag(reader);
    size_t present = (size_t)__builtin_popcountll(take_bits(reader, others));
    if (has_origin)
        read_point(reader, sector);
    return present * FIELD_BITS;
}

static void read_radial(struct bit_reader *reader, struct cpm_sector sector, struct v2x_list *list)
{
    sector.reach_dm = take_number(reader, reaches_dm);
    sector.start_ddeg = take_number(reader, angles_ddeg);
    sector.end_ddeg = take_number(reader, angles_ddeg);
    cpm_add_sector(list, sector);
}

static void read_radial_list(struct bit_reader *reader, struct v2x_list *list)
{
    const struct range mounts_cm = {-3094, 1001};
    struct cpm_sector sector = {0};
    bool has_z = take_flag(reader);
    bool on_trailer = take_bits(reader, 8) != 0;
    sector.x_cm = take_number(reader, mounts_cm);
    sector.y_cm = take_number(reader, mounts_cm);
    skip_bits(reader, has_z ? FIELD_BITS : 0);
    for (size_t left = take_size(reader, (struct range){1, 16}); left > 0 && !reader->failed;
         left--) {
        size_t vertical = (size_t)__builtin_popcountll(take_bits(reader, 2));
        read_radial(reader, sector, on_trailer ? NULL : list);
        skip_bits(reader, vertical * FIELD_BITS);
    }
}

void cpm_read_shape(struct bit_reader *reader, struct v2x_list *list)
{
    struct cpm_sector sector = {.start_ddeg = (int32_t)angles_ddeg.most};
    size_t rest_bits = 0;
    switch (take_choice(reader, SHAPE_COUNT)) {
    case SHAPE_RECTANGULAR:
    case SHAPE_ELLIPTICAL:
        rest_bits = read_origin(reader, 2, &sector) + (size_t)2 * FIELD_BITS;
        break;
    case SHAPE_CIRCULAR:
        rest_bits = read_origin(reader, 1, &sector);
        sector.reach_dm = take_number(reader, reaches_dm);
        cpm_add_sector(list, sector);
        break;
    case SHAPE_POLYGONAL:
        rest_bits = read_origin(reader, 1, &sector);
        for (size_t left = take_size(reader, (struct range){3, 16}); left > 0 && !reader->failed;
             left--)
            read_point(reader, &sector);
        break;
    case SHAPE_RADIAL:
        rest_bits = read_origin(reader, 2, &sector);
        read_radial(reader, sector, list);
        break;
    case SHAPE_RADIAL_LIST:
        read_radial_list(reader, list);
        break;
    default:
        break;
    }
    skip_bits(reader, rest_bits);
}

void cpm_read_sensors(struct bit_reader *reader, struct v2x_list *list)
{
    for (size_t left = take_size(reader, sensor_counts); left > 0 && !reader->failed; left--) {
        bool extended = take_flag(reader);
        bool has_shape = take_flag(reader);
        bool has_confidence = take_flag(reader);
        skip_bits(reader, 8 + 5); /* Its id and type. */
        if (has_shape)
            cpm_read_shape(reader, list);
        skip_bits(reader, has_confidence ? 7 + 1 : 1); /* The last says whether shadows apply. */
        if (extended)
            skip_extensions(reader);
    }
}
