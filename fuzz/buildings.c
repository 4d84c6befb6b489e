/* A map that is accepted suits the library, and can be looked through. */
#include "config/buildings.h"
#include "config/map/nearness.h"
#include "config/zones.h"
#include "fuzz/fuzz.h"
#include "lib/model/zones.h"

#include <string.h>

#define PATH "map"

static void require_usable(const struct buildings *buildings)
{
    struct walls *walls = NULL;
    REQUIRE(walls_new(buildings->outlines, buildings->count, &walls) == CMASS_OK);
    for (size_t i = 0; i < buildings->count && i < 8; i++) {
        REQUIRE(buildings->outlines[i].corner_count >= 3);
        struct vec corner = vec_of_point(buildings->outlines[i].corners[0]);
        REQUIRE(nearness_m(buildings->outlines, buildings->count, corner) == 0);
        walls_block(walls, vec_add(corner, (struct vec){-70, -20}), corner);
        walls_enclose(walls, vec_add(corner, (struct vec){1, 1}));
    }
    walls_free(walls);
}

static void require_note(void *context, const char *text)
{
    (void)context;
    REQUIRE(strncmp(text, PATH ":", strlen(PATH ":")) == 0);
}

static void try_as_zones(const uint8_t *bytes, size_t size, const struct earth_plane *plane)
{
    struct zone_map map = {0};
    struct zones taken = {0};
    struct fault fault;
    struct source *source = source_open_bytes(PATH, bytes, size, &fault);
    if (source && zone_map_read(&map, source, plane, &fault))
        REQUIRE(zones_set(&taken, map.zones, map.count) == CMASS_OK);
    else
        fuzz_require_fault(&fault, PATH);
    zones_free(&taken);
    zone_map_free(&map);
    source_close(source);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct settings settings;
    struct earth_plane plane;
    struct buildings buildings = {0};
    struct fault fault;
    fuzz_settings(&settings);
    struct source *source = source_open_bytes(PATH, bytes, size, &fault);
    if (source && buildings_read(&buildings, source, &settings, require_note, NULL, &fault))
        require_usable(&buildings);
    else
        fuzz_require_fault(&fault, PATH);
    buildings_free(&buildings);
    source_close(source);
    try_as_zones(bytes, size, config_plane(&settings, &plane));
    return 0;
}
