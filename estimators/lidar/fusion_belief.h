/** The Gaussian that every lidar method keeps: a pose, and one scale of its motion. */
#pragma once

#include "lidar/route.h"

enum {
    PK_FUSION_SCALE = 3, /**< After the pose's error twist. */
    PK_FUSION_STATES,
    PK_FUSION_MAX_ROWS = 3
};

typedef struct {
    pk_pose2 pose;
    double scale;
    double covariance[PK_FUSION_STATES][PK_FUSION_STATES];
} pk_fusion_belief;

typedef struct {
    size_t rows;
    double innovation[PK_FUSION_MAX_ROWS];
    double jacobian[PK_FUSION_MAX_ROWS][PK_FUSION_STATES];
    double noise[PK_FUSION_MAX_ROWS * PK_FUSION_MAX_ROWS]; /**< rows x rows */
} pk_fusion_measurement;

pk_fusion_belief pk_fusion_belief_make(const pk_pose2_estimate *start, double scale,
                                       double scale_sigma);
pk_pose2_estimate pk_fusion_estimate(const pk_fusion_belief *belief);

/** `by_scale` is how the motion would change with the scale, in the frame that it ends in. */
void pk_fusion_move(pk_fusion_belief *belief, const pk_pose2_estimate *motion, pk_twist2 by_scale);

/** False, and nothing changes, if the normalised innovation squared is over the gate. */
bool pk_fusion_correct(pk_fusion_belief *belief, const pk_fusion_measurement *measurement,
                       double gate);

/** Two rows, of the robot's position along and across the route, that would put it at `place`. */
pk_fusion_measurement pk_fusion_route_rows(const pk_fusion_belief *belief, pk_route_place place);

/** Of the position along the route at `place`. */
double pk_fusion_route_variance(const pk_fusion_belief *belief, pk_route_place place);

/** Conditions the rest of the belief on a new mean and variance along the route. */
void pk_fusion_revise(pk_fusion_belief *belief, pk_route_place place, double shift_m,
                      double variance_m2);
