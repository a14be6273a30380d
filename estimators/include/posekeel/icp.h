/** Robust point-to-line scan matching. An instance serves one thread at a time. */
#pragma once

#include <posekeel/scan.h>
#include <posekeel/status.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_icp pk_icp;

typedef struct {
    size_t max_points;    /**< Beams of the largest scan; memory is reserved at creation. */
    double range_sigma_m; /**< Noise of one range reading. */
} pk_icp_config;

typedef struct {
    pk_pose2 T_fixed_moving; /**< Stays near the guess along a direction that is unconstrained. */

    /** Of (x, y, heading), in the moving frame. About a metre along an unconstrained direction. */
    pk_mat3 covariance;

    bool degenerate;     /**< The scans leave one direction unconstrained. */
    pk_twist2 weakest;   /**< The least constrained motion, of unit length, in the moving frame. */
    double inlier_share; /**< Of the moving scan, the part that lies on the fixed one. */
    double residual_rms_m; /**< Of those points, across their lines. */
    int iterations;
} pk_icp_result;

pk_icp_config pk_icp_defaults(void);
pk_status pk_icp_create(const pk_icp_config *config, pk_icp **icp);

/** Accepts NULL. */
void pk_icp_destroy(pk_icp *icp);

/**
 * Finds the pose of the moving scanner in the frame of the fixed one. The guess should be within
 * about 0.3 m; if nothing fits near its heading, others up to 45 degrees away are tried.
 * PK_FULL: a scan has more than max_points beams. PK_UNDETERMINED: the scans do not match.
 */
pk_status pk_icp_match(pk_icp *icp, const pk_scan *fixed, const pk_scan *moving, pk_pose2 guess,
                       pk_icp_result *result);

#ifdef __cplusplus
}
#endif
