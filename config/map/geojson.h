/* The features of a GeoJSON file, one at a time, so that a whole town is never one tree. */
#ifndef CONFIG_MAP_GEOJSON_H
#define CONFIG_MAP_GEOJSON_H

#include "config/map/rings.h"
#include "config/text/source.h"

#include <jansson.h>

#define GEOJSON_MAX_BYTES 134217728
#define GEOJSON_MAX_FEATURE_BYTES 2097152

/* `properties` and `geometry` may be NULL or JSON's null. rings->line is the feature's. */
typedef bool geojson_feature_fn(void *context, struct rings *rings, json_t *properties,
                                const json_t *geometry, struct fault *fault);

/* Reads a FeatureCollection, a Feature, a bare geometry, or several of these in a row. */
bool geojson_read(struct source *source, struct rings *rings, geojson_feature_fn *on_feature,
                  void *context, struct fault *fault);

/* Adds the polygons of a geometry, and its closed lines. Points and open lines are skipped. */
bool geojson_add_rings(struct rings *rings, const json_t *geometry, double mark,
                       struct fault *fault);

#endif
