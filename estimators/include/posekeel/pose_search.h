/**
 * Finds a robot on a known map with no idea of where it starts, by a bank of weighted hypotheses.
 * Once it is found, hand the estimate to a pk_localizer. An instance serves one thread at a time.
 */
#pragma once

#include <posekeel/localizer.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_pose_search pk_pose_search;

typedef struct {
    pk_odometry_noise odometry_noise;
    size_t max_hypotheses; /**< At least 64. More search a large map more finely, and cost time. */
} pk_pose_search_config;

typedef struct {
    /** T_map_robot at the likeliest place, with a covariance that covers the other places too. */
    pk_pose2_estimate estimate;

    /**
     * One place explains the observations, and no other does. This stays false for as long as the
     * map looks the same from several places, as a bare rectangular room always does.
     */
    bool found;

    double probability; /**< Of the likeliest place. */
    size_t hypotheses;  /**< Still in the running. */
} pk_pose_search_result;

pk_pose_search_config pk_pose_search_defaults(void);

/**
 * Copies the map, which must not be empty. The robot is sought within the bounds of the walls, and
 * wherever the landmarks that it sees put it.
 */
pk_status pk_pose_search_create(const pk_pose_search_config *config, const pk_map *map,
                                pk_pose_search **search);

/** Accepts NULL. */
void pk_pose_search_destroy(pk_pose_search *search);

/** Moves along an arc at the speed and turn rate that the odometry reports. */
pk_status pk_pose_search_predict(pk_pose_search *search, double speed_m_per_s,
                                 double turn_rate_rad_per_s, double duration_s);

/** Takes in observations made at this instant. If no hypothesis fits for long, it starts afresh. */
pk_status pk_pose_search_correct(pk_pose_search *search, const pk_observation *observations,
                                 size_t count);

pk_pose_search_result pk_pose_search_estimate(const pk_pose_search *search);

#ifdef __cplusplus
}
#endif
