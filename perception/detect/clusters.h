/*
 * Groups of columns that may be one thing each. No one distance parts a walker from a hedge and
 * also holds a far car together, so the columns are linked at several, and groups may nest.
 */
#ifndef PERCEPTION_DETECT_CLUSTERS_H
#define PERCEPTION_DETECT_CLUSTERS_H

#include "perception/detect/columns.h"

#define CLUSTER_MAX_COLUMNS 1024
#define CLUSTER_MAX_M 20 /* Along east or north. An articulated bus is 18.75 m long. */

struct cluster {
    const struct voxel_column *columns;
    size_t count;
    float link_m;  /* The distance at which its columns hold together. 0: it was cut out. */
    float apart_m; /* The greatest of the distances at which nothing more joins it. */
    float whole_m; /* The diagonal of all that it is linked to, tall things included. */
};

typedef void cluster_fn(void *context, const struct cluster *cluster);

struct clusters;

/* NULL when out of memory. */
struct clusters *clusters_new(size_t max_columns);
void clusters_free(struct clusters *clusters);

/* Calls back once for each distinct group within the limits above, but for lone points. */
void clusters_find(struct clusters *clusters, const struct column_grid *columns, cluster_fn *take,
                   void *context);

#endif
