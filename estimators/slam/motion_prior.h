/** What is known of the robot's motion between two frames before their features are compared. */
#pragma once

#include <posekeel/slam.h>

/** T_previous_robot by the wheels. Both frames must have odometry. */
pk_pose3_estimate pk_wheel_motion(const pk_slam_motion_noise *noise, const pk_slam_frame *previous,
                                  const pk_slam_frame *frame);

/** T_previous_robot of a camera that may be carried by hand: no motion, and much doubt. */
pk_pose3_estimate pk_unknown_motion(double duration_s);

/** A covariance with no correlations, alike along the three axes. */
pk_mat6 pk_even_covariance(double position_sigma_m, double rotation_sigma_rad);
