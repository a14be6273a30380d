#include "lidar/fusion_belief.h"

#include "filters/kalman.h"
#include "localization/motion.h"
#include "math/dense.h"
#include "math/scalar.h"

#include <math.h>

enum {
    STATES = PK_FUSION_STATES
};

pk_fusion_belief pk_fusion_belief_make(const pk_pose2_estimate *start, double scale,
                                       double scale_sigma)
{
    pk_fusion_belief belief = {.pose = start->pose, .scale = scale};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            belief.covariance[row][column] = start->covariance.m[row][column];
        }
    }
    belief.covariance[PK_FUSION_SCALE][PK_FUSION_SCALE] = pk_square(scale_sigma);
    return belief;
}

pk_pose2_estimate pk_fusion_estimate(const pk_fusion_belief *belief)
{
    pk_pose2_estimate estimate = {.pose = belief->pose};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            estimate.covariance.m[row][column] = belief->covariance[row][column];
        }
    }
    return estimate;
}

void pk_fusion_move(pk_fusion_belief *belief, const pk_pose2_estimate *motion, pk_twist2 by_scale)
{
    const pk_mat3 carry = pk_motion_carry(motion->pose);
    const double jacobian[STATES][STATES] = {
        {carry.m[0][0], carry.m[0][1], carry.m[0][2], by_scale.x},
        {carry.m[1][0], carry.m[1][1], carry.m[1][2], by_scale.y},
        {carry.m[2][0], carry.m[2][1], carry.m[2][2], by_scale.heading},
        {0, 0, 0, 1}};

    double half[STATES * STATES];
    double *covariance = (double *)belief->covariance;
    pk_dense_multiply(STATES, STATES, STATES, (const double *)jacobian, covariance, half);
    pk_dense_multiply_transposed(STATES, STATES, STATES, half, (const double *)jacobian,
                                 covariance);

    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            belief->covariance[row][column] += motion->covariance.m[row][column];
        }
    }
    pk_dense_symmetrize(STATES, covariance);
    belief->pose = pk_pose2_compose(belief->pose, motion->pose);
}

static void apply_step(pk_fusion_belief *belief, const double step[STATES])
{
    const pk_twist2 twist = {step[0], step[1], step[2]};
    belief->pose = pk_pose2_compose(belief->pose, pk_pose2_exp(twist));
    belief->scale += step[PK_FUSION_SCALE];
}

bool pk_fusion_correct(pk_fusion_belief *belief, const pk_fusion_measurement *measurement,
                       double gate)
{
    double workspace[PK_KALMAN_WORKSPACE(STATES, PK_FUSION_MAX_ROWS)];
    const pk_kalman_correction correction = {.states = STATES,
                                             .rows = measurement->rows,
                                             .innovation = measurement->innovation,
                                             .jacobian = (const double *)measurement->jacobian,
                                             .noise = measurement->noise,
                                             .workspace = workspace};
    double *covariance = (double *)belief->covariance;
    pk_kalman_fit fit;
    if (pk_kalman_innovate(&correction, covariance, &fit) != PK_OK || fit.nis > gate) {
        return false;
    }

    double step[STATES];
    pk_kalman_step(&correction, step);
    pk_kalman_update(&correction, covariance);
    apply_step(belief, step);
    return true;
}

pk_fusion_measurement pk_fusion_route_rows(const pk_fusion_belief *belief, pk_route_place place)
{
    const pk_pose2 T_route_robot = pk_pose2_between(place.T_world_route, belief->pose);
    const double cosine = cos(T_route_robot.heading);
    const double sine = sin(T_route_robot.heading);
    return (pk_fusion_measurement){.rows = 2,
                                   .innovation = {-T_route_robot.x, -T_route_robot.y},
                                   .jacobian = {{cosine, -sine}, {sine, cosine}}};
}

/* The variance along the route, and each state's covariance with that position. */
static double along_route(const pk_fusion_belief *belief, pk_route_place place,
                          double cross[STATES])
{
    const pk_fusion_measurement rows = pk_fusion_route_rows(belief, place);
    for (size_t i = 0; i < STATES; i++) {
        cross[i] = pk_dot(STATES, belief->covariance[i], rows.jacobian[0]);
    }
    return pk_dot(STATES, cross, rows.jacobian[0]);
}

double pk_fusion_route_variance(const pk_fusion_belief *belief, pk_route_place place)
{
    double cross[STATES];
    return along_route(belief, place, cross);
}

void pk_fusion_revise(pk_fusion_belief *belief, pk_route_place place, double shift_m,
                      double variance_m2)
{
    double cross[STATES];
    const double before_m2 = along_route(belief, place, cross);
    const double change = (variance_m2 - before_m2) / pk_square(before_m2);

    double step[STATES];
    for (size_t row = 0; row < STATES; row++) {
        step[row] = cross[row] / before_m2 * shift_m;
        for (size_t column = 0; column < STATES; column++) {
            belief->covariance[row][column] += change * (cross[row] * cross[column]);
        }
    }
    apply_step(belief, step);
}
