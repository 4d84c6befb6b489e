/* Maps in the ways of their makers: OpenStreetMap, osmium, ogr2ogr, Overture and polyconvert. */
#include "tests/config/maps.h"

/* A row of squares, one for each set of properties up to a NULL. The result holds until the next.
 */
static const char *row_of(const char *const *properties)
{
    static char text[4096];
    text[0] = '\0';
    for (size_t i = 0; properties[i]; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text),
                 "{'properties':{%s},'geometry':{'type':'Polygon','coordinates':"
                 "[[[%zue-4,0],[%zu.5e-4,0],[%zu.5e-4,1e-4],[%zue-4,1e-4]]]}}\n",
                 properties[i], i, i, i, i);
    return text;
}

#define ROW(...) row_of((const char *const[]){__VA_ARGS__, NULL})

START_TEST(what_has_no_wall_at_street_level_blocks_nothing)
{
    static const char *const clear[] = {
        "'building':'roof','layer':'1'",
        "'BUILDING':'Carport'",
        "'building':'bridge'",
        "'building':'yes','wall':'no'",
        "'building':'train_station','location':'underground'",
        "'building':'parking','parking':'underground'",
        "'building':'yes','building:levels':'0','building:levels:underground':'2'",
        "'building':'yes','level':'-2;-1'",
        "'building':'yes','layer':'-2'",
        "'building':'yes','min_height':'4.5 m'",
        "'building':'yes','building:min_level':'1'",
        "'type':'way','tags':{'leisure':'park'}",
        "'type':'way','tags':{'building':'roof'}",
        "'tags':'{\\'building\\': \\'roof\\'}'",
        "'source_tags':[['leisure','park']]",
        "'building':'yes','other_tags':'\\'a\\'=>\\'\\\\\\'b\\',\\'location\\'=>\\'underground\\''",
        "'building':null,'tags':'\\'x\\'=>NULL, \\'building\\'=>\\'roof\\''",
        "'subtype':'transportation','is_underground':true",
        "'is_undergr':1",
        "'class':'carport','is_underground':false",
        "'type':'building_part','min_floor':2",
        "'minHeight':6.5",
        "'fclass':'building','type':'roof'",
        "'type':'building','underground':'true'",
        "'render_min_height':5",
    };
    for (size_t i = 0; i < COUNT_OF(clear); i++)
        ck_assert_msg(count_in(ROW(clear[i])) == 0, "%s blocks", clear[i]);
    ck_assert_uint_eq(count_in(ROW("'building':'roof'", "'name':'x'")), 0);
    ck_assert_uint_eq(count_in(ROW("'class':'roof'", "'height':7")), 1);
}
END_TEST

START_TEST(a_cellar_a_layer_or_a_plinth_leaves_the_walls)
{
    static const char *const blocking[] = {
        "'building':'yes','layer':'-1'",
        "'building':'yes','layer':'1'",
        "'building':'yes','layer':'-2','building:levels':'3'",
        "'building':'yes','level':'-1;0;1'",
        "'building':'yes','building:levels:underground':'2'",
        "'building':'yes','building:levels':'0','roof:levels':'1'",
        "'building':'yes','min_height':'0.5','building:min_level':'0'",
        "'building':'yes','min_height':'4 ft'",
        "'building':'parking','amenity':'parking','parking':'multi-storey'",
        "'building':'F','underground':'F','roof:shape':'flat'",
        "'building':'yes','other_tags':'\\'name\\'=>\\'location\\',\\'underground\\'=>\\'no\\''",
        "'level':-1,'is_underground':false,'min_height':null,'num_floors_underground':1",
        "'type':'relation','tags':{'type':'multipolygon','building':'yes','leisure':'pitch'}",
    };
    for (size_t i = 0; i < COUNT_OF(blocking); i++)
        ck_assert_msg(count_in(ROW(blocking[i])) == 1, "%s is clear", blocking[i]);
}
END_TEST

START_TEST(properties_tell_buildings_from_open_ground)
{
    ck_assert_uint_eq(count_in(ROW("'building':'yes'", "'name':'x'")), 1);
    ck_assert_uint_eq(count_in(ROW("'tags':{'building':'yes'}", "'type':'way','tags':{}")), 1);
    ck_assert_uint_eq(count_in(ROW("'height':9", "'name':'x'")), 2);
    ck_assert_uint_eq(count_in(ROW("'Building':true,'leisure':'sports_centre'")), 1);
    ck_assert_uint_eq(
        count_in(ROW("'building':'no'", "'building':null", "'leisure':'park'", "'type':'water'")),
        0);
}
END_TEST

START_TEST(a_column_of_types_is_read_in_the_light_of_the_file)
{
    ck_assert_uint_eq(count_in(ROW("'type':'apartments'", "'type':'building'", "'type':'lawn'")),
                      2);
    ck_assert_uint_eq(count_in(ROW("'type':'apartments'", "'type':'Wohnhaus'")), 2);
    ck_assert_uint_eq(count_in(ROW("'type':'residential'", "'type':null", "'type':'building'")), 3);

    struct notes notes = {""};
    struct buildings town = map_at(
        EQUATOR,
        ROW("'type':'residential'", "'type':'Wohnhaus'", "'type':'park'", "'type':'building'"),
        &notes);
    ck_assert_uint_eq(town.count, 1);
    assert_holds(notes.text, "map: 2 outlines are left out");
    buildings_free(&town);
}
END_TEST

START_TEST(polyconvert_says_the_same_in_types_and_params)
{
    ck_assert_uint_eq(
        count_in(
            "<a><poly type='building.roof' shape='0,0 9,0 9,1'/>"
            "<poly type='amenity.fuel|building.carport' shape='0,0 9,0 9,2'/>"
            "<poly type='residential' shape='0,0 9,0 9,3'/>"
            "<poly type='building' shape='0,0 9,0 9,4'><param key='building' value='no'/></poly>"
            "<poly type='amenity' shape='0,0 9,0 9,5'><param key='building' value='roof'/></poly>"
            "<poly type='building' shape='0,0 9,0 9,6'>"
            "<param key='location' value='underground'/></poly></a>"),
        0);
    ck_assert_uint_eq(count_in("<a><poly type='building' layer='-3' shape='0,0 9,0 9,1'/>"
                               "<poly type='apartments' shape='0,0 9,0 9,2'/></a>"),
                      2);
}
END_TEST

START_TEST(an_outline_that_comes_twice_counts_once)
{
    struct notes notes = {""};
    struct buildings town = map_at(
        EQUATOR,
        "{'type':'LineString','coordinates':[[0.001,0],[0,0],[0,0.001],[0.001,0.001],[0.001,0]]}"
        "{'type':'Polygon','coordinates':[" SQUARE
        ",[[1e-4,1e-4],[1e-4,2e-4],[2e-4,2e-4]]]}" POLYGON,
        &notes);
    ck_assert(town.count == 2 && town.outlines[1].courtyard);
    buildings_free(&town);
    /* The last has the same corners, but other sides. */
    ck_assert_uint_eq(count_in("<a><poly shape='0,0 9,0 9,9 5,4'/><poly shape='0,0 9,0 9,9 5,4'/>"
                               "<poly shape='0,0 9,0 5,4 9,9'/></a>"),
                      2);
}
END_TEST

/* The first corner, and the notes. */
static struct vec corner_at(const char *site, const char *location, const char *corner,
                            struct notes *notes)
{
    char text[512];
    snprintf(text, sizeof text, "<a><location %s/>\n<poly shape='%s 9,0 9,9'/></a>", location,
             corner);
    *notes = (struct notes){""};
    struct buildings town = map_at(site, text, notes);
    struct vec first = vec_of_point(town.outlines[0].corners[0]);
    buildings_free(&town);
    return first;
}

#define MUNICH "netOffset='-691921.38,-5335080.21' convBoundary='-18.45,-5.84,31.86,199.90' "
#define UTM_32 "projParameter='+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs'"
#define CORNER "7.342221,130.098615"
#define SITE(keys) "site: {latitude: 48.14, longitude: 11.58, " keys "}"
#define assert_near(point, east_m, north_m)                                                        \
    ck_assert_double_le(vec_distance(point, (struct vec){east_m, north_m}), 0.02)

/* polyconvert made the corner from a place 5 m east and 130 m north of the site. */
START_TEST(a_grid_is_turned_to_true_north)
{
    struct notes notes;
    assert_near(corner_at(SITE("east_m: 6.71"), MUNICH UTM_32, CORNER, &notes), 11.71, 130);
    ck_assert_str_eq(notes.text, "");
    assert_near(corner_at(SITE(""), MUNICH UTM_32, CORNER, &notes), 5, 130);
    ck_assert_str_eq(notes.text, "");
    assert_near(corner_at(SITE("east_m: 36.71"), MUNICH UTM_32, CORNER, &notes), 41.71, 130);
    assert_holds(notes.text, "map:1: on this map, 36.71,0 is 30 m from site.latitude");
}
END_TEST

START_TEST(a_grid_stays_where_it_is_the_local_frame)
{
    static const char *const cases[][3] = {
        {"site: {east_m: 6.71}", MUNICH UTM_32, ""},
        {SITE("east_m: 36.71, sumo_frame: on"), MUNICH UTM_32, ""},
        {"site: {latitude: 49, longitude: 8.4}", MUNICH UTM_32, ""},
        {SITE(""), MUNICH "projParameter='!'", ""},
        {SITE(""), MUNICH "projParameter='+proj=lcc'", "the projection '+proj=lcc' is not known"},
        {SITE(""), MUNICH "projParameter='+proj=tmerc +ellps=bessel'", "is not known"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct notes notes;
        assert_near(corner_at(cases[i][0], cases[i][1], CORNER, &notes), 7.34, 130.10);
        ck_assert(cases[i][2][0] ? strstr(notes.text, cases[i][2]) != NULL : !notes.text[0]);
    }
}
END_TEST

/* Each offset is minus the site's coordinates, as PROJ 9.1 gives them. */
START_TEST(grids_agree_with_proj)
{
    static const char *const cases[][2] = {
        {"site: {latitude: -33.87, longitude: 151.2}",
         "netOffset='-333510.650,-6250800.241' projParameter='+proj=utm +zone=56 +south'"},
        {"site: {latitude: 37.78, longitude: -122.4}",
         "netOffset='-552835.623,-4181575.506' projParameter='+proj=utm +zone=10'"},
        {"site: {latitude: 69.65, longitude: 18.95}",
         "netOffset='-653210.089,-7731796.830' projParameter='+proj=utm +zone=33 +ellps=GRS80'"},
        {"site: {latitude: 49.1, longitude: 8.4}",
         "netOffset='-30207.123,-10997.020' "
         "projParameter='+proj=tmerc +lat_0=49 +lon_0=8 +k=0.9999 +x_0=1000 +y_0=-200'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct notes notes;
        double off_m =
            vec_distance(corner_at(cases[i][0], cases[i][1], "0,0", &notes), (struct vec){0, 0});
        /* Exactly 0 would be a map that was left as it is. */
        ck_assert_msg(off_m > 0 && off_m < 0.002, "%s is %g m off", cases[i][1], off_m);
    }
}
END_TEST

TCase *makers_cases(void)
{
    TCase *cases = tcase_create("makers");
    tcase_add_test(cases, what_has_no_wall_at_street_level_blocks_nothing);
    tcase_add_test(cases, a_cellar_a_layer_or_a_plinth_leaves_the_walls);
    tcase_add_test(cases, properties_tell_buildings_from_open_ground);
    tcase_add_test(cases, a_column_of_types_is_read_in_the_light_of_the_file);
    tcase_add_test(cases, polyconvert_says_the_same_in_types_and_params);
    tcase_add_test(cases, an_outline_that_comes_twice_counts_once);
    tcase_add_test(cases, a_grid_is_turned_to_true_north);
    tcase_add_test(cases, a_grid_stays_where_it_is_the_local_frame);
    tcase_add_test(cases, grids_agree_with_proj);
    return cases;
}
