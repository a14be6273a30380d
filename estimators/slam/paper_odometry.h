/** The paper's 3D odometry (its section III-A). */
#pragma once

#include <posekeel/slam.h>

/** T_previous_robot, from the wheels and any inclinometer. Both frames must have odometry. */
pk_pose3_estimate pk_odometry3(const pk_slam_motion_noise *noise, const pk_slam_frame *previous,
                               const pk_slam_frame *frame);
