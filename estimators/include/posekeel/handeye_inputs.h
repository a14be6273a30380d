/** What the hand-eye calibrators take. */
#pragma once

#include <posekeel/geometry3.h>

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Where the camera is fixed. The answer is T_mount_camera. */
typedef enum {
    PK_EYE_IN_HAND, /**< The mount is the hand, and the target stands still. */
    PK_EYE_TO_HAND, /**< The mount is the base, and the hand holds the target. */
} pk_handeye_setup;

/** The robot's pose, and the target's as the camera saw it then. */
typedef struct {
    pk_pose3 T_base_hand;
    pk_pose3 T_camera_target;
} pk_handeye_pair;

/** A marker as a depth camera saw it, in the camera's frame. */
typedef struct {
    size_t id; /**< From 0. */
    pk_vec3 position;
    pk_mat3 covariance;
} pk_marker_sighting;

/** The markers that were seen from one pose of the robot. The caller owns them. */
typedef struct {
    pk_pose3 T_base_hand;
    size_t count;
    const pk_marker_sighting *sightings;
} pk_handeye_view;

#ifdef __cplusplus
}
#endif
