/* The outlines of a SUMO polygon file, each marked with its enum thing. */
#ifndef CONFIG_MAP_POLY_H
#define CONFIG_MAP_POLY_H

#include "config/map/rings.h"
#include "config/map/tags.h"
#include "config/text/source.h"

/*
 * Shapes in metres are taken as they are if `sumo_frame`, or if nothing places the file near the
 * site. Otherwise they go through WGS84, since a grid's north is up to 3 degrees off the true one.
 * A doubt about that place is left in rings->doubt.
 */
bool poly_read(struct source *source, bool sumo_frame, struct rings *rings, struct legend *legend,
               struct fault *fault);

#endif
