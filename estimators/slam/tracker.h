/**
 * Follows features from frame to frame. The matches measure the robot's motion and tell which
 * points stand still, and need no place in the filter's state.
 */
#pragma once

#include "features/match.h"
#include "slam/point_pairs.h"

#include <posekeel/slam.h>

typedef struct {
    pk_vec3 position; /**< In the robot's frame, as the covariance is. */
    pk_mat3 covariance;
    pk_vec3 bearing; /**< A unit vector in the camera's frame. */
    unsigned age;    /**< Frames in a row before this one, in which it moved with the scene. */
    bool moving;     /**< It was in the previous frame, and did not move with the scene. */
    bool mapped;     /**< This sighting went into the filter, so it must not measure motion too. */
    bool counted;    /**< It has been offered to the map, or recognised in it. */
} pk_track;

/** A frame's features, in their order. */
typedef struct {
    size_t count;
    pk_track *tracks;
    pk_binary_descriptor *descriptors;
} pk_view;

typedef struct {
    pk_view previous, current;
    pk_point_pair *pairs;
    pk_vectors vectors;
    pk_random random;
} pk_tracker;

/** The tracker must be zeroed before, and released after even if this fails. */
bool pk_tracker_reserve(pk_tracker *tracker, size_t max_features);
void pk_tracker_release(pk_tracker *tracker);

/** The frame becomes the current view. */
void pk_tracker_load(pk_tracker *tracker, const pk_slam_frame *frame, pk_pose3 T_robot_camera);

/**
 * Sharpens `motion`, T_previous_robot, with the matches between the two views. False, with the
 * motion untouched, if too few agree. `measured` tells a motion with evidence from a guess.
 */
bool pk_tracker_follow(pk_tracker *tracker, bool measured, pk_pose3_estimate *motion);

/** Whether the nearest descriptor is near, and clearly nearer than the next. */
bool pk_is_distinct(pk_hamming_match match);
