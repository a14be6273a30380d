/** What a SLAM method provides. slam.c has checked every argument before it calls any of these. */
#pragma once

#include <posekeel/slam.h>

typedef struct {
    pk_status (*create)(const pk_slam_config *config, const pk_pose3_estimate *start, void **state);
    void (*destroy)(void *state);

    /** The result arrives zeroed, and `uses` all PK_SLAM_UNUSED. */
    pk_status (*step)(void *state, const pk_slam_frame *frame, pk_slam_use *uses,
                      pk_slam_result *result);

    size_t (*landmark_count)(const void *state);
    pk_slam_landmark (*landmark)(const void *state, size_t index);

    /** Writes the pose and the covariance; slam.c has written the landmarks. */
    void (*export_map)(const void *state, pk_slam_map *map);
    pk_status (*import_map)(void *state, const pk_slam_map *map);
} pk_slam_pipeline;

extern const pk_slam_pipeline pk_slam_default_pipeline;
