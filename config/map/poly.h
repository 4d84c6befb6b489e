/* The buildings of a SUMO polygon file. */
#ifndef CONFIG_MAP_POLY_H
#define CONFIG_MAP_POLY_H

#include "config/map/rings.h"
#include "config/text/source.h"

/* A ring's mark in a map of buildings: whether the file calls it one, or says nothing. */
#define MARK_BUILDING 1.0
#define MARK_UNSAID 0.0

/* Whether a type such as "building.yes" or "amenity.school|building" names a building. */
bool poly_type_is_building(const char *type);

bool poly_read(struct source *source, struct rings *rings, struct fault *fault);

#endif
