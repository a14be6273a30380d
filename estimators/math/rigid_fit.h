/** The rigid motion that best takes one set of 3D points to another, by Horn's quaternion method.
 */
#pragma once

#include <posekeel/geometry3.h>

#include <stdbool.h>
#include <stddef.h>

/** The rotation R that maximises the sum of a . R b, given the sum of the products a b'. */
pk_quat pk_nearest_rotation(pk_mat3 sum_a_b);

/**
 * Minimises the weighted sum of |a - T_a_b b|^2. Null weights count as ones.
 * False, with the pose untouched, if the points with weight are fewer than three or on one line.
 */
bool pk_rigid_fit(size_t count, const pk_vec3 *points_a, const pk_vec3 *points_b,
                  const double *weights, pk_pose3 *T_a_b);
