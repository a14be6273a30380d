/** One sweep of a planar laser scanner. Metres and radians; x forward, y left. */
#pragma once

#include <posekeel/geometry2.h>

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Beam k points at first_angle_rad + k * angle_step_rad. A range counts only if it lies strictly
 * between the two limits, so NaN, infinity, zero and the maximum all mean "no return".
 */
typedef struct {
    const double *ranges_m; /**< The caller's; no call keeps the pointer. */
    size_t count;           /**< May differ from one scan to the next. */
    double first_angle_rad;
    double angle_step_rad; /**< Negative for a scanner that sweeps clockwise. */
    double min_range_m;
    double max_range_m; /**< May be infinite. */
} pk_scan;

/** Where the scanner sits. All zeros is upright at the robot's origin, facing forward. */
typedef struct {
    pk_pose2 T_robot_scanner;
    bool upside_down; /**< Rolled half a turn about its own x axis, which negates every angle. */
} pk_scan_mount;

/** Whether the scan is well formed, and sweeps at most a full turn. Its ranges may be anything. */
bool pk_scan_is_valid(const pk_scan *scan);

/** Whether this beam has a return. Ranges of 10 km or more never count. */
bool pk_scan_has_return(const pk_scan *scan, size_t beam);

/**
 * Writes the returns of a valid scan as points in the robot's frame, in the order of the beams, and
 * returns how many. `points` has room for scan->count.
 */
size_t pk_scan_points(const pk_scan *scan, pk_scan_mount mount, pk_vec2 *points);

#ifdef __cplusplus
}
#endif
