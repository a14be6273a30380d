#include "slam/paper_odometry.h"

#include "math/scalar.h"
#include "math/vector.h"

static pk_quat tilt_of(const pk_slam_frame *frame)
{
    return pk_quat_multiply(pk_quat_exp((pk_vec3){0, frame->pitch_rad, 0}),
                            pk_quat_exp((pk_vec3){frame->roll_rad, 0, 0}));
}

pk_pose3_estimate pk_odometry3(const pk_slam_motion_noise *noise, const pk_slam_frame *previous,
                               const pk_slam_frame *frame)
{
    const pk_pose2 step = pk_pose2_between(previous->T_odometry_robot, frame->T_odometry_robot);
    const bool has_tilts = previous->has_tilt && frame->has_tilt;

    pk_quat turn = pk_quat_exp((pk_vec3){0, 0, step.heading});
    if (has_tilts) {
        turn = pk_quat_multiply(pk_quat_inverse(tilt_of(previous)),
                                pk_quat_multiply(turn, tilt_of(frame)));
    }

    /* Section IV-A: each variance grows with the distance or the angle covered. */
    const double distance_m = hypot(step.x, step.y);
    const double turns = pk_vec3_norm(pk_quat_log(turn)) / (2 * PK_PI);
    const double turn_variance =
        pk_square(noise->turn_sigma_rad) * turns + pk_square(noise->drift_sigma_rad) * distance_m;

    pk_pose3_estimate motion = {.pose = {{step.x, step.y, 0}, turn}};
    for (int axis = 0; axis < 3; axis++) {
        motion.covariance.m[axis][axis] = pk_square(noise->position_sigma_m) * distance_m;
        motion.covariance.m[axis + 3][axis + 3] = turn_variance;
    }
    return motion;
}
