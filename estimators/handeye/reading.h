/**
 * A sighting as the sensor makes it: a bearing and a depth, (x / z, y / z, log z). In these terms
 * the noise does not depend on where the marker is, so a noisy reading cannot bias its own weight.
 */
#pragma once

#include <posekeel/handeye_inputs.h>
#include <posekeel/status.h>

#include <stdbool.h>

typedef struct {
    size_t id;
    pk_vec3 value;
    pk_mat3 noise;
} pk_reading;

/** The derivative of three numbers by a twist (translation, rotation). */
typedef struct {
    double m[3][6];
} pk_mat3x6;

/** Valid, and near enough to be a robot's. */
bool pk_handeye_pose_is_sane(pk_pose3 pose);

pk_status pk_handeye_view_check(const pk_handeye_view *view, size_t max_markers);

/** The world is the frame in which the markers stand still. */
pk_pose3 pk_handeye_world_mount(pk_handeye_setup setup, pk_pose3 T_base_hand);

pk_reading pk_reading_from_sighting(const pk_marker_sighting *sighting);

/** The point in the camera's frame that gives this value. The Jacobian is optional. */
pk_vec3 pk_reading_point(pk_vec3 value, pk_mat3 *by_value);

/**
 * Predicted less measured, for a point in the camera's frame. Nearer than half the measured depth
 * it continues linearly, so that a poor guess may put the point behind the camera.
 */
pk_vec3 pk_reading_error(const pk_reading *reading, pk_vec3 point, pk_mat3 *by_point);

/** The derivative of f(exp(twist) point), given that of f(point). */
pk_mat3x6 pk_by_twist(pk_mat3 by_point, pk_vec3 point);

/** exp(step) T: both calibrators perturb the mounting in the mount's frame. */
pk_pose3 pk_mounting_moved(pk_pose3 T_mount_camera, const double step[6]);

/** The covariance of a twist in frame b, carried to frame a. */
pk_mat6 pk_twist_covariance(pk_pose3 T_a_b, const pk_mat6 *covariance_b);

/** One of the 24 rotations of a cube, which leave no rotation more than 63 degrees away. */
pk_quat pk_cube_rotation(size_t index);

enum {
    PK_CUBE_ROTATIONS = 24
};
