#include "perception/points/formats.h"

#include <endian.h>
#include <liblzf/lzf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEADER_BYTES 400
#define MAX_FIELDS 5
#define NUMBER_BYTES 16 /* As text, with its separator. */

static int values_of(const struct cloud *cloud, struct cloud_point point, float values[MAX_FIELDS])
{
    int count = 0;
    values[count++] = point.x;
    values[count++] = point.y;
    values[count++] = point.z;
    if (cloud->has_intensity)
        values[count++] = point.intensity;
    if (cloud->has_above)
        values[count++] = point.above_m;
    return count;
}

static void put_word(uint8_t *at, uint32_t word)
{
    word = htole32(word);
    memcpy(at, &word, sizeof word);
}

static size_t write_points(const struct cloud *cloud, enum pcd_data data, uint8_t *out)
{
    size_t used = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        float values[MAX_FIELDS];
        size_t fields = (size_t)values_of(cloud, cloud->points[i], values);
        for (size_t k = 0; k < fields; k++) {
            if (data == PCD_ASCII) {
                used += (size_t)snprintf((char *)out + used, NUMBER_BYTES + 1, "%.7g%c", values[k],
                                         k + 1 < fields ? ' ' : '\n');
                continue;
            }
            uint32_t bits = 0;
            memcpy(&bits, &values[k], sizeof bits);
            put_word(out + (data == PCD_BINARY ? used : 4 * (k * cloud->count + i)), bits);
            used += 4;
        }
    }
    return used;
}

uint8_t *pcd_write(const struct cloud *cloud, enum pcd_data data, size_t *size)
{
    static const char *const DATA[] = {"ascii", "binary", "binary_compressed"};
    size_t room = HEADER_BYTES + cloud->count * MAX_FIELDS * NUMBER_BYTES;
    uint8_t *file = malloc(room);
    if (!file)
        return NULL;
    int listed = 2 * (3 + cloud->has_intensity + cloud->has_above);
    size_t used = (size_t)snprintf(
        (char *)file, HEADER_BYTES,
        "# .PCD v0.7 - Point Cloud Data file format\nVERSION 0.7\nFIELDS x y z%s%s\nSIZE%.*s\n"
        "TYPE%.*s\nCOUNT%.*s\nWIDTH %zu\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS %zu\nDATA %s\n",
        cloud->has_intensity ? " intensity" : "", cloud->has_above ? " above_ground" : "", listed,
        " 4 4 4 4 4", listed, " F F F F F", listed, " 1 1 1 1 1", cloud->count, cloud->count,
        DATA[data]);
    if (data != PCD_COMPRESSED) {
        *size = used + write_points(cloud, data, file + used);
        return file;
    }
    /* The room that text would take holds both forms: LZF grows nothing by more than 4%. */
    uint8_t *plain = file + room - cloud->count * MAX_FIELDS * 4;
    uint8_t *packed = file + used + 8;
    unsigned plain_size = (unsigned)write_points(cloud, data, plain);
    unsigned packed_size = lzf_compress(plain, plain_size, packed, (unsigned)(plain - packed));
    put_word(packed - 8, packed_size);
    put_word(packed - 4, plain_size);
    *size = used + 8 + packed_size;
    return file;
}
