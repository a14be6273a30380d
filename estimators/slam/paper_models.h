/** The paper's 3D odometry and its range-bearing observation (its section III-A). */
#pragma once

#include <posekeel/slam.h>

/** T_previous_robot, from the wheels and any inclinometer. Both frames must have odometry. */
pk_pose3_estimate pk_odometry3(const pk_slam_motion_noise *noise, const pk_slam_frame *previous,
                               const pk_slam_frame *frame);

/** A point as the camera reads it. */
typedef struct {
    pk_vec3 reading;  /**< Range, azimuth to the right, and elevation downwards. */
    pk_mat3 jacobian; /**< Of the reading, by the point. */
    pk_mat3 inverse;  /**< Of the point, by the reading. */
} pk_spherical;

/** The point is in the camera's frame, and must have a positive z. */
pk_spherical pk_spherical_of(pk_vec3 point);
