/** Poses over time, and the TUM, KITTI and EuRoC files that hold them. */
#pragma once

#include "support/failure.h"
#include "support/memory.h"
#include "support/stamp.h"

#include <posekeel/geometry3.h>

typedef struct {
    nanoseconds stamp;
    pk_pose3 pose; /**< T_world_body */
} stamped_pose;

/** In time order; stamps may repeat. Free its `items`. */
typedef LIST(stamped_pose) trajectory;

/** Each is positive definite, but for any axes whose row and column are all zero. */
typedef struct {
    pk_mat3 orientation; /**< Of a rotation vector in the body's frame. */
    pk_mat3 position;    /**< In the world's frame. */
} pose_covariance;

/** One for each pose of a trajectory, or none. Free its `items`. */
typedef LIST(pose_covariance) covariance_list;

typedef enum {
    TRAJECTORY_DETECT,
    TRAJECTORY_TUM,   /**< Also any table whose header names a time, a position and a quaternion. */
    TRAJECTORY_KITTI, /**< Has no stamps: row k is given k seconds. */
    TRAJECTORY_EUROC,
} trajectory_format;

/** Detects the format. Gives at least one pose, or fails and gives none. */
bool trajectory_read(const char *path, trajectory *poses, failure *why);

/** Reads the given format; TRAJECTORY_DETECT is replaced by the one that was found. */
bool trajectory_read_as(const char *path, trajectory_format *format, trajectory *poses,
                        failure *why);

/** As trajectory_read_as, with any covariances in OpenVINS's form. */
bool trajectory_read_estimate(const char *path, trajectory_format *format, trajectory *poses,
                              covariance_list *covariances, failure *why);

/** The Cholesky factor, with 1 on the diagonal for an all-zero axis. False if there is none. */
bool trajectory_factor_covariance(pk_mat3 covariance, double factor[9]);

/** Writes the TUM format. */
bool trajectory_write(const trajectory *poses, const char *path, failure *why);

/** The pose at a stamp. False outside the span, or between poses more than `max_gap` apart. */
bool trajectory_interpolate(const trajectory *poses, nanoseconds stamp, nanoseconds max_gap,
                            pk_pose3 *pose);

/** The index of the first pose at or after the stamp, or the count if there is none. */
size_t trajectory_search(const trajectory *poses, nanoseconds stamp);
