/** Which landmark the paper's method gives up next (its section III-C). */
#pragma once

#include "math/dbscan.h"

#include <posekeel/slam.h>

/** The working memory. An instance serves one thread at a time. */
typedef struct pk_selection pk_selection;

/** Null if memory is short. */
pk_selection *pk_selection_create(size_t max_landmarks, double radius_m, size_t min_viewpoints);

/** Accepts NULL. */
void pk_selection_destroy(pk_selection *selection);

/** The information content in nats, up to a constant: -log(det(covariance)) / 2. */
double pk_landmark_information(pk_mat3 covariance);

/** Clusters the viewpoints, and writes each one's cluster or PK_DBSCAN_OUTLIER. */
void pk_selection_cluster(pk_selection *selection, const pk_vec3 *viewpoints, size_t count,
                          int32_t *clusters);

/**
 * The least informative landmark of the fullest cluster, from the clusters of the last call above.
 * `count` if all are outliers.
 */
size_t pk_selection_weakest(const pk_selection *selection, const int32_t *clusters,
                            const double *information, size_t count);
