/** PK_SLAM_PAPER. Each function does what its namesake in posekeel/slam.h does. */
#pragma once

#include <posekeel/slam.h>

typedef struct pk_paper pk_paper;

pk_slam_paper_config pk_paper_defaults(void);

/** Checks `config->paper`. The caller has checked every other argument, here and below. */
pk_status pk_paper_create(const pk_slam_config *config, const pk_pose3_estimate *start,
                          pk_paper **paper);

void pk_paper_destroy(pk_paper *paper);
pk_status pk_paper_step(pk_paper *paper, const pk_slam_frame *frame, pk_slam_result *result);
const pk_slam_use *pk_paper_feature_uses(const pk_paper *paper);
size_t pk_paper_landmark_count(const pk_paper *paper);
pk_slam_landmark pk_paper_landmark(const pk_paper *paper, size_t index);
void pk_paper_export(const pk_paper *paper, pk_slam_map *map);
pk_status pk_paper_import(pk_paper *paper, const pk_slam_map *map);
