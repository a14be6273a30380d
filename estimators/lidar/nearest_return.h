/** The exact nearest return of a scan to any point, found quickly by the order of the beams. */
#pragma once

#include <posekeel/scan.h>

typedef struct {
    pk_vec2 point;
    pk_vec2 direction;
    double bearing; /**< From 0 to 4 over a turn along the sweep; not proportional to the angle. */
} pk_ordered_return;

typedef struct {
    pk_ordered_return *returns; /**< The caller's, with room for every beam. */
    size_t count;
    pk_vec2 origin; /**< The direction of bearing 0. */
    double sense;   /**< 1 for an anticlockwise sweep, else -1. */
    size_t place;   /**< Where the last search began. The next looks there first. */
} pk_ordered_scan;

typedef struct {
    size_t index;
    double distance_m;
    double runner_up_m; /**< No other return is nearer than this. */
} pk_nearest_return;

/** Takes the `count` points that pk_scan_points() gave for this scan, in the scanner's frame. */
void pk_ordered_scan_fill(pk_ordered_scan *ordered, const pk_scan *scan, const pk_vec2 *points,
                          size_t count);

/** The scan has a return. If none is within `reach_m`, both distances are `reach_m`. */
pk_nearest_return pk_ordered_scan_nearest(pk_ordered_scan *ordered, pk_vec2 point, double reach_m);
