/**
 * Point-to-point ICP between two scans, as in Chen et al., "Knowledge-based Indoor Positioning
 * Based on LiDAR Aided Multiple Sensors System for UGVs", equations (1) to (4). It is the baseline:
 * posekeel/icp.h is more accurate. An instance serves one thread at a time.
 */
#pragma once

#include <posekeel/scan.h>
#include <posekeel/status.h>

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_point_icp pk_point_icp;

typedef struct {
    size_t max_points;          /**< Largest scan; memory is reserved for it at creation. */
    double max_pair_distance_m; /**< A point with no neighbour this near has no partner. */
    int max_iterations;
} pk_point_icp_config;

typedef struct {
    pk_pose2 T_fixed_moving; /**< Between the scanner's two poses. */

    /** Of least squares with the pairs taken as right, so blind to sliding along a wall. */
    pk_mat3 covariance;
    double residual_rms_m; /**< Of the distances within pairs: equation (2). */
    size_t pairs;
    int iterations;
    bool converged;
} pk_point_icp_result;

pk_point_icp_config pk_point_icp_defaults(void);
pk_status pk_point_icp_create(const pk_point_icp_config *config, pk_point_icp **icp);

/** PK_UNDETERMINED if the scans have too few points in common, PK_FULL if too many beams. */
pk_status pk_point_icp_match(pk_point_icp *icp, const pk_scan *fixed, const pk_scan *moving,
                             pk_pose2 guess, pk_point_icp_result *result);

/** Accepts NULL. */
void pk_point_icp_destroy(pk_point_icp *icp);

#ifdef __cplusplus
}
#endif
