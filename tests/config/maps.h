/* Small maps as text, with ' for ". */
#ifndef TESTS_CONFIG_MAPS_H
#define TESTS_CONFIG_MAPS_H

#include "config/buildings.h"
#include "tests/config/cases.h"

#define SQUARE "[[0,0],[0.001,0],[0.001,0.001],[0,0.001],[0,0]]"
#define POLYGON "{'type':'Polygon','coordinates':[" SQUARE "]}"
#define FEATURE(properties)                                                                        \
    "{'type':'Feature','properties':{" properties "},'geometry':" POLYGON "}"
#define COLLECTION(features) "{'type':'FeatureCollection','features':[" features "]}"

/* The unit stands at 0, 0 in WGS84 and at 10, 20 locally. */
#define EQUATOR "site: {latitude: 0, longitude: 0, east_m: 10, north_m: 20}"

/* Of a file named "map", for the caller to close. */
struct source *map_source(const char *text);

/* The map must be valid under the configuration `site`. */
struct buildings map_at(const char *site, const char *text, struct notes *notes);

/* The number of outlines, at the equator. */
size_t count_in(const char *text);

#endif
