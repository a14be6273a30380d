/** The factors that tie the mounting to each marker, and their normal equations. */
#pragma once

#include "handeye/reading.h"

/** One sighting, linearised and in units of its sigmas. Rows 0 and 1 are lateral, row 2 depth. */
typedef struct {
    double error[3];
    pk_mat3x6 by_mounting;
    pk_mat3 by_marker;
} pk_graph_factor;

/** A marker's rows of the normal equations. Elimination multiplies them by `block`'s inverse. */
typedef struct {
    pk_mat3 block; /**< Elimination leaves its inverse. */
    pk_mat3x6 coupling;
    pk_vec3 gradient;
} pk_graph_marker_rows;

typedef struct {
    pk_mat6 information;
    double gradient[6];
} pk_graph_mounting_rows;

/** The inverse of the mounting's information, in the mount's frame. */
typedef struct {
    pk_mat6 determined; /**< Zero along the free directions. */
    pk_mat6 covariance; /**< Large along them. */
    size_t free_count;
    pk_twist3 free_directions[6];
} pk_graph_inverse;

/** W such that W noise W' is the identity. Lower triangular. */
pk_mat3 pk_graph_whitener(pk_mat3 noise);

/** `marker` is in the world's frame. */
pk_graph_factor pk_graph_linearize(const pk_reading *reading, pk_mat3 whitener,
                                   pk_pose3 T_mount_world, pk_pose3 T_mount_camera, pk_vec3 marker);

void pk_graph_accumulate(const pk_graph_factor *factor, double weight, pk_graph_marker_rows *marker,
                         pk_graph_mounting_rows *mounting);

/** Schur's complement. False, with the marker's rows zeroed, if nothing fixes the marker. */
bool pk_graph_eliminate(pk_graph_marker_rows *marker, pk_graph_mounting_rows *mounting);

/** The change in an eliminated marker that goes with this step of the mounting. */
pk_vec3 pk_graph_marker_step(const pk_graph_marker_rows *marker, const double step[6]);

/** A direction is free if its sigma exceeds `max_sigma`, in metres or radians. */
pk_graph_inverse pk_graph_invert(pk_mat6 information, double max_sigma);
