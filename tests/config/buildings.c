#include "config/map/nearness.h"
#include "config/zones.h"
#include "tests/config/maps.h"

#define TRIANGLE "[[0,0],[-0.001,0],[0,-0.001]]"

struct source *map_source(const char *text)
{
    char *copy = strdup(text);
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    struct fault fault;
    struct source *source = source_open_bytes("map", copy, strlen(copy), &fault);
    free(copy);
    return source;
}

static bool read_map(const char *site, const char *text, struct buildings *buildings,
                     struct notes *notes, struct fault *fault)
{
    struct settings settings = settings_of(site);
    struct source *source = map_source(text);
    bool good = buildings_read(buildings, source, &settings, take_note, notes, fault);
    source_close(source);
    return good;
}

static bool read_zones(const char *text, struct zone_map *zones, struct fault *fault)
{
    struct earth_plane plane;
    earth_plane_init(&plane, 0, 0, (struct vec){0, 0});
    struct source *source = map_source(text);
    bool good = zone_map_read(zones, source, &plane, fault);
    source_close(source);
    return good;
}

struct buildings map_at(const char *site, const char *text, struct notes *notes)
{
    struct buildings buildings;
    struct fault fault;
    ck_assert_msg(read_map(site, text, &buildings, notes, &fault), "%s in %s", fault.text, text);
    return buildings;
}

static struct buildings map_of(const char *text)
{
    return map_at(EQUATOR, text, &(struct notes){""});
}

size_t count_in(const char *text)
{
    struct buildings buildings = map_of(text);
    size_t count = buildings.count;
    buildings_free(&buildings);
    return count;
}

START_TEST(a_towns_polygons_give_only_its_buildings)
{
    struct buildings town = map_of(
        "<?xml version='1.0'?><additional><location netOffset='-4.0,-5.0'/>"
        "<poly id='a' type='building.yes' shape='0,0 10,0 10,10 5,5 0,10 0,0'/>"
        "<poly id='b' type='leisure.park' shape='0,0 90,0 90,90'/>"
        "<poly id='c' type='Building' shape=' 20,0,3 30, 0,3  30,0 30,1e1,3 '/>"
        "<poly id='d' type='building' shape='1,1 2,2'/><poly type='building' shape='1,1 2,2 1,1'/>"
        "<poi id='e' type='building' x='1' y='2'/><poly type='water' shape='garbage'/>"
        "<poly id='f' type='amenity.school' shape='0,40 9,40 9,49 0,49'>"
        "<param key='building' value='school'/></poly>"
        "<poly type='building.no' shape='0,0 9,0 9,9'/><poly shape='0,0 9,0 9,9'/></additional>");
    ck_assert_uint_eq(town.count, 3);
    ck_assert_uint_eq(town.outlines[0].corner_count, 5);
    ck_assert_uint_eq(town.outlines[1].corner_count, 3);
    ck_assert_uint_eq(town.outlines[2].corner_count, 4);
    ck_assert(town.outlines[1].corners[2].east_m == 30 &&
              town.outlines[1].corners[2].north_m == 10);
    ck_assert_double_eq_tol(nearness_m(town.outlines, town.count, (struct vec){33, 4}), 3, 1e-9);
    buildings_free(&town);
}
END_TEST

/* At the equator, a degree is 111,319.5 m of longitude and 110,574.3 m of latitude. */
START_TEST(degrees_land_on_the_local_plane)
{
    static const char *const maps[] = {
        POLYGON,
        "<shapes><poly type='building' geo='1' shape='0,0 .001,0 .001,.001 0,.001'/></shapes>"};
    for (size_t i = 0; i < COUNT_OF(maps); i++) {
        struct buildings town = map_of(maps[i]);
        ck_assert_uint_eq(town.outlines[0].corner_count, 4);
        ck_assert_double_eq_tol(town.outlines[0].corners[2].east_m, 10 + 111.3195, 1e-3);
        ck_assert_double_eq_tol(town.outlines[0].corners[2].north_m, 20 + 110.5743, 1e-3);
        buildings_free(&town);
    }
}
END_TEST

START_TEST(geojson_is_read_in_all_its_forms)
{
    ck_assert_uint_eq(count_in(FEATURE("")), 1);
    ck_assert_uint_eq(count_in(FEATURE("") "\n{'type':'Polygon','coordinates':[" TRIANGLE "]}"), 2);
    ck_assert_uint_eq(count_in(COLLECTION("")), 0);
    ck_assert_uint_eq(count_in("{'features':[" FEATURE("") "],'n':12,'type':'FeatureCollection'}"),
                      1);
    ck_assert_uint_eq(
        count_in("{'type':'MultiPolygon','coordinates':[[" SQUARE "],[" TRIANGLE "]]}"), 2);
    ck_assert_uint_eq(count_in("{'type':'GeometryCollection','geometries':[" POLYGON
                               ",{'type':'Point','coordinates':[0,0]}]}"),
                      1);
    ck_assert_uint_eq(count_in("{'type':'LineString','coordinates':" SQUARE "}"), 1);
    ck_assert_uint_eq(count_in("{'type':'LineString','coordinates':[[0,0],[0,1],[1,1]]}"), 0);
    ck_assert_uint_eq(count_in("{'type':'Feature','properties':null,'geometry':null}"), 0);

    struct buildings yard = map_of("{'type':'Polygon','coordinates':[" SQUARE
                                   ",[[1e-4,1e-4,7],[1e-4,2e-4,7],[2e-4,2e-4,7]]]}");
    ck_assert(yard.count == 2 && !yard.outlines[0].courtyard && yard.outlines[1].courtyard);
    buildings_free(&yard);
}
END_TEST

START_TEST(a_bad_map_is_refused_by_line)
{
    static const char *const maps[][2] = {
        {"", "map:1: the file is empty"},
        {"id,x,y", "map:1: this is neither"},
        {"<osm>", "convert it: ogr2ogr -f GeoJSON map.geojson 'map' multipolygons"},
        {"{'osm3s':{},'elements':[]}", "ask Overpass for [out:xml]"},
        {"<a>\n<poly type='building' shape='0,0 1,0 1,nan'/></a>", "map:2: '1,nan' is no corner"},
        {"<a>\n<poly type='building' shape='0,5,1,5 2,5,1,5'/></a>",
         "map:2: '0,5,1,5' is no corner"},
        {"<a>\n<poly type='building' shape='0,0 1e9,0 1,1'/></a>",
         "map:2: the corner 1e+09,0 is out"},
        {"<a>\n<poly type='building' shape='8,49 8.001,49 8,49.001'/></a>", "in degrees"},
        {"<a>\n\n<poly type='building' sha", "map:3: bad XML: the file is cut short"},
        {"<!DOCTYPE a [<!ENTITY b 'c'>]><a/>", "map:1: a DOCTYPE"},
        {"{'features':[\n" FEATURE("") ",\n\n{,}]}", "map:4: bad JSON"},
        {"{'features':[\n" FEATURE(""), "map:2: bad JSON: the file is cut short"},
        {"{'features':[\n\n{'type':'Polygon','coordinates':[[[456000,5428000]]]}]}",
         "map:3: 456000, 5428000 is not a longitude and a latitude"},
        {"{'type':'Polygon','coordinates':" SQUARE "}", "map:1: this feature's coordinates"},
        {"{'type':'Polgon','coordinates':[]}", "map:1: this feature's geometry has no type"},
        {"{'elements':[]}", "map:1: this is JSON, but no GeoJSON"},
    };
    for (size_t i = 0; i < COUNT_OF(maps); i++) {
        struct buildings buildings;
        struct fault fault;
        ck_assert_msg(!read_map(EQUATOR, maps[i][0], &buildings, &(struct notes){""}, &fault),
                      "took %s", maps[i][0]);
        assert_holds(fault.text, maps[i][1]);
    }
}
END_TEST

START_TEST(degrees_need_an_origin)
{
    const char *text = "<a><poly type='building' geo='true' shape='8,49 8.1,49 8,49.1'/></a>";
    struct buildings buildings;
    struct fault fault;
    ck_assert(!read_map("", text, &buildings, &(struct notes){""}, &fault));
    assert_holds(fault.text, "site.latitude and site.longitude");
}
END_TEST

START_TEST(a_map_far_from_the_site_loads_with_a_warning)
{
    struct settings settings = settings_of("site: {east_m: 400, north_m: 400}");
    struct buildings town;
    struct fault fault;
    struct notes notes = {""};
    ck_assert(
        config_override(&settings, "site.buildings", project_file("data/town.poly.xml"), &fault));
    ck_assert(buildings_load_site(&town, &settings, take_note, &notes, &fault));
    ck_assert_str_eq(notes.text, "");
    buildings_free(&town);

    settings.params.unit.east_m = 5000;
    ck_assert(buildings_load_site(&town, &settings, take_note, &notes, &fault));
    ck_assert_uint_gt(town.count, 0);
    assert_holds(notes.text, "no building is near the site");
    buildings_free(&town);
}
END_TEST

START_TEST(a_zone_is_a_polygon_with_its_holes_and_a_weight)
{
    struct zone_map map;
    struct fault fault;
    const char *text =
        COLLECTION(FEATURE("'Weight':'2.5'") ",{'geometry':{'type':'Point','coordinates':[0,0]}},"
                                             "{'properties':{'weight':0},'geometry':{'type':'"
                                             "Polygon','coordinates':[" SQUARE "," SQUARE "]}}");
    ck_assert_msg(read_zones(text, &map, &fault), "%s", fault.text);
    ck_assert_uint_eq(map.count, 2);
    ck_assert(map.zones[0].weight == 2.5 && map.zones[0].outline_count == 1);
    ck_assert(map.zones[1].weight == 0 && map.zones[1].outline_count == 2);
    ck_assert(map.zones[1].outlines[1].courtyard);
    zone_map_free(&map);

    ck_assert(!read_zones("\n" FEATURE("'name':'crosswalk'"), &map, &fault));
    assert_holds(fault.text, "map:2: a zone needs a \"weight\"");
    ck_assert(!read_zones(FEATURE("'weight':'2,5'"), &map, &fault));
    ck_assert(!read_zones(FEATURE("'weight':-1"), &map, &fault));
}
END_TEST

TCase *buildings_cases(void)
{
    TCase *cases = tcase_create("buildings");
    tcase_add_test(cases, a_towns_polygons_give_only_its_buildings);
    tcase_add_test(cases, degrees_land_on_the_local_plane);
    tcase_add_test(cases, geojson_is_read_in_all_its_forms);
    tcase_add_test(cases, a_bad_map_is_refused_by_line);
    tcase_add_test(cases, degrees_need_an_origin);
    tcase_add_test(cases, a_map_far_from_the_site_loads_with_a_warning);
    tcase_add_test(cases, a_zone_is_a_polygon_with_its_holes_and_a_weight);
    return cases;
}
