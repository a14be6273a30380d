/** Checks and copies of what a caller hands to a localizer. */
#pragma once

#include <posekeel/localizer.h>

/** The observations of one instant, and where their outcomes go. */
typedef struct {
    const pk_map *map;
    const pk_observation *observations;
    pk_observation_outcome *outcomes; /**< Preset to unmatched. */
    size_t count;
} pk_observation_batch;

/** From `low` up to a size that no robot's world reaches, and so not NaN. */
bool pk_is_plausible(double value, double low);

bool pk_odometry_is_valid(double speed_m_per_s, double turn_rate_rad_per_s, double duration_s);
bool pk_odometry_noise_is_valid(const pk_odometry_noise *noise);

/** A plausible pose with a symmetric positive definite covariance. */
bool pk_pose2_estimate_is_valid(const pk_pose2_estimate *estimate);

/** Copies a valid map; false if memory runs out. Either way, release the copy. */
bool pk_map_copy(const pk_map *map, pk_map *copy);

void pk_map_release(pk_map *copy);
