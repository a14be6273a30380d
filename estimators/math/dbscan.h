/**
 * Clusters of points in space, after Ester et al., "A Density-Based Algorithm for Discovering
 * Clusters in Large Spatial Databases with Noise".
 *
 * A core point has at least `min_points` points within the radius, itself included. Every point
 * within the radius of a core point belongs to that point's cluster; the rest are outliers.
 */
#pragma once

#include <posekeel/geometry3.h>

#include <stddef.h>
#include <stdint.h>

enum {
    PK_DBSCAN_OUTLIER = -1
};

/** The working memory. An instance serves one thread at a time. */
typedef struct pk_dbscan pk_dbscan;

/** Null if memory is short. */
pk_dbscan *pk_dbscan_create(size_t max_points, double radius, size_t min_points);

/**
 * Labels up to `max_points` finite points, and returns the number of clusters. These are numbered
 * from 0 in the order of their first core points, and a point that borders two joins the first.
 */
size_t pk_dbscan_run(pk_dbscan *dbscan, const pk_vec3 *points, size_t count, int32_t *labels);

/** Accepts NULL. */
void pk_dbscan_destroy(pk_dbscan *dbscan);
