#include "handeye/graph_factors.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/scalar.h"

#include <math.h>

/** Eigenvalues below this share of the largest are rounding. */
static const double RANK_TOLERANCE = 1e-11;

/** In metres or radians: what is claimed along a free direction. */
static const double FREE_SIGMA = 10;

pk_mat3 pk_graph_whitener(pk_mat3 noise)
{
    pk_mat3 columns = pk_mat3_diagonal(1, 1, 1);
    if (!pk_cholesky(3, (double *)noise.m)) {
        return (pk_mat3){0};
    }
    for (int column = 0; column < 3; column++) {
        pk_cholesky_whiten(3, (const double *)noise.m, columns.m[column]);
    }
    return pk_mat3_transpose(columns);
}

pk_graph_factor pk_graph_linearize(const pk_reading *reading, pk_mat3 whitener,
                                   pk_pose3 T_mount_world, pk_pose3 T_mount_camera, pk_vec3 marker)
{
    const pk_pose3 T_camera_mount = pk_pose3_inverse(T_mount_camera);
    const pk_vec3 in_mount = pk_pose3_apply(T_mount_world, marker);

    pk_mat3 by_point;
    const pk_vec3 raw =
        pk_reading_error(reading, pk_pose3_apply(T_camera_mount, in_mount), &by_point);
    const pk_vec3 error = pk_mat3_apply(whitener, raw);
    const pk_mat3 by_in_mount = pk_mat3_multiply(pk_mat3_multiply(whitener, by_point),
                                                 pk_quat_to_matrix(T_camera_mount.rotation));

    return (pk_graph_factor){
        .error = {error.x, error.y, error.z},
        .by_mounting = pk_by_twist(pk_mat3_scale(by_in_mount, -1), in_mount),
        .by_marker = pk_mat3_multiply(by_in_mount, pk_quat_to_matrix(T_mount_world.rotation))};
}

void pk_graph_accumulate(const pk_graph_factor *factor, double weight, pk_graph_marker_rows *marker,
                         pk_graph_mounting_rows *mounting)
{
    for (int axis = 0; axis < 3; axis++) {
        const double *by_mounting = factor->by_mounting.m[axis];
        const double *by_marker = factor->by_marker.m[axis];
        const double pull = weight * factor->error[axis];

        for (int row = 0; row < 6; row++) {
            mounting->gradient[row] += pull * by_mounting[row];
            for (int column = 0; column < 6; column++) {
                mounting->information.m[row][column] +=
                    weight * by_mounting[row] * by_mounting[column];
            }
        }

        marker->gradient.x += pull * by_marker[0];
        marker->gradient.y += pull * by_marker[1];
        marker->gradient.z += pull * by_marker[2];
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                marker->block.m[row][column] += weight * by_marker[row] * by_marker[column];
            }
            for (int column = 0; column < 6; column++) {
                marker->coupling.m[row][column] += weight * by_marker[row] * by_mounting[column];
            }
        }
    }
}

bool pk_graph_eliminate(pk_graph_marker_rows *marker, pk_graph_mounting_rows *mounting)
{
    pk_graph_marker_rows given = *marker;
    if (!pk_cholesky(3, (double *)given.block.m)) {
        *marker = (pk_graph_marker_rows){0};
        return false;
    }

    pk_cholesky_inverse(3, (const double *)given.block.m, (double *)marker->block.m);
    pk_dense_multiply(3, 3, 6, (const double *)marker->block.m, (const double *)given.coupling.m,
                      (double *)marker->coupling.m);
    marker->gradient = pk_mat3_apply(marker->block, given.gradient);

    const double gradient[3] = {marker->gradient.x, marker->gradient.y, marker->gradient.z};
    for (int axis = 0; axis < 3; axis++) {
        for (int row = 0; row < 6; row++) {
            mounting->gradient[row] -= given.coupling.m[axis][row] * gradient[axis];
            for (int column = 0; column < 6; column++) {
                mounting->information.m[row][column] -=
                    given.coupling.m[axis][row] * marker->coupling.m[axis][column];
            }
        }
    }
    return true;
}

pk_vec3 pk_graph_marker_step(const pk_graph_marker_rows *marker, const double step[6])
{
    return (pk_vec3){-marker->gradient.x - pk_dot(6, marker->coupling.m[0], step),
                     -marker->gradient.y - pk_dot(6, marker->coupling.m[1], step),
                     -marker->gradient.z - pk_dot(6, marker->coupling.m[2], step)};
}

pk_graph_inverse pk_graph_invert(pk_mat6 information, double max_sigma)
{
    double values[6];
    pk_mat6 vectors;
    pk_dense_symmetrize(6, (double *)information.m);
    pk_symmetric_eigen(6, (double *)information.m, values, (double *)vectors.m);
    const double least = fmax(RANK_TOLERANCE * values[5], 1 / pk_square(max_sigma));

    pk_graph_inverse inverse = {0};
    for (int i = 0; i < 6; i++) {
        const double *v = vectors.m[i];
        const bool is_free = !(values[i] > least);
        const double variance = is_free ? pk_square(FREE_SIGMA) : 1 / values[i];
        if (is_free) {
            inverse.free_directions[inverse.free_count++] =
                (pk_twist3){{v[0], v[1], v[2]}, {v[3], v[4], v[5]}};
        }

        for (int row = 0; row < 6; row++) {
            for (int column = 0; column < 6; column++) {
                inverse.covariance.m[row][column] += variance * v[row] * v[column];
                inverse.determined.m[row][column] += is_free ? 0 : variance * v[row] * v[column];
            }
        }
    }
    return inverse;
}
