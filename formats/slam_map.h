/** Landmark maps: our file, to carry on from, and PLY to look at. docs/formats.md has both. */
#pragma once

#include "support/failure.h"

#include <posekeel/slam.h>

/** A zeroed map with room for so many landmarks, as pk_slam_export wants it. */
pk_slam_map slam_map_allocate(size_t landmark_count);

/** Accepts a zeroed map, and leaves one. */
void slam_map_free(pk_slam_map *map);

/** `kind` says what the descriptors are. */
bool slam_map_write(const pk_slam_map *map, pk_feature_kind kind, const char *path, failure *why);

/** Refuses a map with another kind of descriptor. Release the map with slam_map_free. */
bool slam_map_read(const char *path, pk_feature_kind kind, pk_slam_map *map, failure *why);

bool slam_map_write_ply(const pk_slam_map *map, const char *path, failure *why);
