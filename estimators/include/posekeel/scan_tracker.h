/**
 * Follows a robot by matching each scan against a local map of constant size, with the odometer as
 * an optional prior. An instance serves one thread at a time.
 */
#pragma once

#include <posekeel/icp.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_scan_tracker pk_scan_tracker;

typedef struct {
    pk_icp_config icp;
    pk_scan_mount mount;
} pk_scan_tracker_config;

/** What the odometer says of the motion since the previous scan. */
typedef struct {
    pk_pose2 T_previous_current;

    /** In the current frame. Leave it all zeros, and the tracker learns the odometer's noise. */
    pk_mat3 covariance;
} pk_scan_odometry;

typedef enum {
    PK_SCAN_FIRST,     /**< Nothing to match against yet; the motion is the prior's. */
    PK_SCAN_MATCHED,   /**< Near the prior. */
    PK_SCAN_RECOVERED, /**< Matched, after a search far from the prior. */
    PK_SCAN_FAILED,    /**< Too few returns, or no fit; the motion is the prior's. */
} pk_scan_outcome;

/** Poses are the robot's. Covariances and information are of (x, y, heading) in its current frame.
 */
typedef struct {
    pk_scan_outcome outcome;
    pk_pose2_estimate estimate; /**< T_start_robot, the start being the pose before any update. */
    pk_pose2_estimate motion;   /**< T_previous_current, from the scans and the prior together. */

    /**
     * T_previous_current from the scans alone. The information has no part along an unconstrained
     * direction, where the motion is the prior's, and is all zeros if there was no match.
     */
    pk_pose2 scan_motion;
    pk_mat3 scan_information;

    bool degenerate;     /**< The scans leave a direction unconstrained. */
    pk_twist2 weakest;   /**< The least constrained motion, of unit length. */
    double inlier_share; /**< Of the scan, the part that lies on the map. */
} pk_scan_step;

pk_scan_tracker_config pk_scan_tracker_defaults(void);
pk_status pk_scan_tracker_create(const pk_scan_tracker_config *config, pk_scan_tracker **tracker);

/** Accepts NULL. */
void pk_scan_tracker_destroy(pk_scan_tracker *tracker);

/**
 * Takes the next scan. Without odometry (NULL), the prior is that the last motion repeats. A scan
 * that cannot be matched is PK_OK with the outcome PK_SCAN_FAILED. PK_FULL: too many beams.
 */
pk_status pk_scan_tracker_update(pk_scan_tracker *tracker, const pk_scan *scan,
                                 const pk_scan_odometry *odometry, pk_scan_step *step);

#ifdef __cplusplus
}
#endif
