#include "config/text/foreign.h"

#include <string.h>

#define HOLDS(at, magic)                                                                           \
    (size >= (at) + sizeof(magic) - 1 &&                                                           \
     memcmp((const char *)head + (at), magic, sizeof(magic) - 1) == 0)
#define OGR2OGR "ogr2ogr -f GeoJSON -t_srs EPSG:4326 map.geojson '%.300s'"

bool foreign_check(const char *path, const void *head, size_t size, struct fault *fault)
{
    if (HOLDS(6, "OSMHeader"))
        return fault_at(fault, path, 1,
                        "this is OpenStreetMap's PBF; convert it: "
                        "osmium export '%.300s' -o map.geojson",
                        path);
    if (HOLDS(0, "PAR1"))
        return fault_at(fault, path, 1,
                        "this is Parquet; convert a trace: duckdb -c \"COPY '%.300s' TO "
                        "'trace.csv'\"; or a map, with GDAL's Parquet driver: " OGR2OGR,
                        path, path);
    const char *map = HOLDS(0, "\0\0\x27\x0a\0")                ? "a shapefile"
                      : HOLDS(68, "GPKG") && HOLDS(0, "SQLite") ? "a GeoPackage"
                      : HOLDS(0, "fgb\3")                       ? "FlatGeobuf"
                                                                : NULL;
    if (map)
        return fault_at(fault, path, 1, "this is %s; convert it: " OGR2OGR, map, path);
    const char *packed = HOLDS(0, "PK\3\4")                      ? "a zip archive or a workbook"
                         : HOLDS(0, "\xfd\x37zXZ")               ? "packed with xz"
                         : HOLDS(0, "BZh") && HOLDS(4, "1AY&SY") ? "packed with bzip2"
                         : HOLDS(0, "\x28\xb5\x2f\xfd")          ? "packed with zstd"
                                                                 : NULL;
    return !packed || fault_at(fault, path, 1, "this is %s; give plain text or gzip", packed);
}
