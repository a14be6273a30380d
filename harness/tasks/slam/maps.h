/** Between an estimator's map and its files. */
#pragma once

#include "support/failure.h"

#include <posekeel/slam.h>

/** Writes the map and its point cloud into an existing folder. */
bool slam_map_save(const pk_slam *slam, pk_feature_kind kind, const char *folder, failure *why);

/** Refuses a map whose descriptors are of another kind. */
bool slam_map_load(pk_slam *slam, pk_feature_kind kind, const char *path, failure *why);
