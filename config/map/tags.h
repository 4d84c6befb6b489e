/* What a map's tags say of an outline, in the words of OpenStreetMap and of its common exports. */
#ifndef CONFIG_MAP_TAGS_H
#define CONFIG_MAP_TAGS_H

#include <jansson.h>
#include <stdbool.h>

/* A ring's mark in a map of buildings. Some count only in the light of the rest of the file. */
enum thing {
    THING_GROUND,   /* A park, a road, or anything else that is said to be no building. */
    THING_CLEAR,    /* Built, but below the street, above it or without walls. */
    THING_UNSAID,   /* Nothing tells. */
    THING_STRANGE,  /* Its type is a word that we don't know. */
    THING_DOUBTFUL, /* Its type is empty, or also one of land, such as "residential". */
    THING_BUILDING,
};

/* What a file has said so far. Start from zero. */
struct legend {
    bool names_buildings; /* It calls some outline a building, in that very word. */
    bool has_ground;
};

/*
 * A new object of the properties, which may be NULL, and of the tags that lie within one of them as
 * an object, as JSON text or as hstore. Its keys are in lower case, and without punctuation.
 */
json_t *tags_flatten(json_t *properties);

/* Notes in the legend whether the properties name a building. */
enum thing tags_read(json_t *properties, struct legend *legend);

/* Whether such a thing blocks sight lines, in a file that has been read to its end. */
bool legend_blocks(const struct legend *legend, enum thing thing);

#endif
