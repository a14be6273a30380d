#include "handeye/reading.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/pose.h"
#include "math/scalar.h"
#include "math/vector.h"

/* Limits beyond which input is taken for a mistake. */
static const double MAX_DISTANCE_M = 1e4;
static const double MIN_DEPTH_M = 1e-4;
static const double MAX_BEARING_TANGENT = 100;
static const double MIN_VARIANCE_M2 = 1e-24;

bool pk_handeye_pose_is_sane(pk_pose3 pose)
{
    return pk_pose3_is_valid(pose) && pk_vec3_norm(pose.translation) < MAX_DISTANCE_M;
}

static pk_status check_sighting(const pk_marker_sighting *sighting)
{
    const pk_vec3 point = sighting->position;
    const double range = pk_vec3_norm(point);
    if (!(range < MAX_DISTANCE_M) || point.z < MIN_DEPTH_M ||
        range > MAX_BEARING_TANGENT * point.z) {
        return PK_INVALID_ARGUMENT;
    }

    const double *entries = (const double *)sighting->covariance.m;
    if (!(sqrt(pk_dot(9, entries, entries)) < pk_square(MAX_DISTANCE_M))) {
        return PK_INVALID_ARGUMENT;
    }

    pk_mat3 factor =
        pk_mat3_add_scaled(sighting->covariance, pk_mat3_diagonal(1, 1, 1), -MIN_VARIANCE_M2);
    pk_dense_symmetrize(3, (double *)factor.m);
    return pk_cholesky(3, (double *)factor.m) ? PK_OK : PK_SINGULAR;
}

pk_status pk_handeye_view_check(const pk_handeye_view *view, size_t max_markers)
{
    if (!view || (view->count > 0 && !view->sightings) ||
        !pk_handeye_pose_is_sane(view->T_base_hand)) {
        return PK_INVALID_ARGUMENT;
    }

    for (size_t i = 0; i < view->count; i++) {
        const pk_marker_sighting *sighting = &view->sightings[i];
        if (sighting->id >= max_markers) {
            return PK_FULL;
        }
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (view->sightings[earlier].id == sighting->id) {
                return PK_INVALID_ARGUMENT;
            }
        }

        const pk_status status = check_sighting(sighting);
        if (status != PK_OK) {
            return status;
        }
    }
    return PK_OK;
}

pk_pose3 pk_handeye_world_mount(pk_handeye_setup setup, pk_pose3 T_base_hand)
{
    T_base_hand.rotation = pk_quat_normalize(T_base_hand.rotation);
    return setup == PK_EYE_IN_HAND ? T_base_hand : pk_pose3_inverse(T_base_hand);
}

static pk_mat3 value_by_point(double x_over_z, double y_over_z, double z)
{
    return (pk_mat3){{{1 / z, 0, -x_over_z / z}, {0, 1 / z, -y_over_z / z}, {0, 0, 1 / z}}};
}

pk_reading pk_reading_from_sighting(const pk_marker_sighting *sighting)
{
    const pk_vec3 point = sighting->position;
    const pk_vec3 value = {point.x / point.z, point.y / point.z, log(point.z)};

    pk_mat3 noise =
        pk_mat3_propagate(value_by_point(value.x, value.y, point.z), sighting->covariance);
    pk_dense_symmetrize(3, (double *)noise.m);
    return (pk_reading){.id = sighting->id, .value = value, .noise = noise};
}

pk_vec3 pk_reading_point(pk_vec3 value, pk_mat3 *by_value)
{
    const double z = exp(value.z);
    const pk_vec3 point = {value.x * z, value.y * z, z};
    if (by_value) {
        *by_value = (pk_mat3){{{z, 0, point.x}, {0, z, point.y}, {0, 0, z}}};
    }
    return point;
}

pk_vec3 pk_reading_error(const pk_reading *reading, pk_vec3 point, pk_mat3 *by_point)
{
    const pk_vec3 measured = reading->value;
    const double nearest = exp(measured.z) / 2;
    if (point.z >= nearest) {
        const pk_vec3 predicted = {point.x / point.z, point.y / point.z, log(point.z)};
        *by_point = value_by_point(predicted.x, predicted.y, point.z);
        return pk_vec3_subtract(predicted, measured);
    }

    *by_point = value_by_point(measured.x, measured.y, nearest);
    pk_vec3 error = pk_mat3_apply(*by_point, point);
    error.z -= 1 + log(2);
    return error;
}

pk_mat3x6 pk_by_twist(pk_mat3 by_point, pk_vec3 point)
{
    const pk_mat3 by_turn = pk_mat3_multiply(by_point, pk_mat3_skew(pk_vec3_scale(point, -1)));

    pk_mat3x6 result;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            result.m[row][column] = by_point.m[row][column];
            result.m[row][column + 3] = by_turn.m[row][column];
        }
    }
    return result;
}

pk_pose3 pk_mounting_moved(pk_pose3 T_mount_camera, const double step[6])
{
    const pk_twist3 twist = {{step[0], step[1], step[2]}, {step[3], step[4], step[5]}};
    pk_pose3 moved = pk_pose3_compose(pk_pose3_exp(twist), T_mount_camera);
    moved.rotation = pk_quat_normalize(moved.rotation);
    return moved;
}

pk_mat6 pk_twist_covariance(pk_pose3 T_a_b, const pk_mat6 *covariance_b)
{
    const pk_mat6 adjoint = pk_pose3_adjoint(T_a_b);
    double half[36];
    pk_mat6 covariance_a;

    pk_dense_multiply(6, 6, 6, (const double *)adjoint.m, (const double *)covariance_b->m, half);
    pk_dense_multiply_transposed(6, 6, 6, half, (const double *)adjoint.m,
                                 (double *)covariance_a.m);
    pk_dense_symmetrize(6, (double *)covariance_a.m);
    return covariance_a;
}

pk_quat pk_cube_rotation(size_t index)
{
    static const pk_vec3 QUARTER_TURNS_TO_FACE[] = {{0, 0, 0},  {1, 0, 0}, {2, 0, 0},
                                                    {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}};
    const pk_vec3 to_face = pk_vec3_scale(QUARTER_TURNS_TO_FACE[index / 4], PK_PI / 2);
    const pk_vec3 about_face = {0, 0, (double)(index % 4) * PK_PI / 2};
    return pk_quat_multiply(pk_quat_exp(to_face), pk_quat_exp(about_face));
}
