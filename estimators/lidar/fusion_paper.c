/*
 * Chen et al., "Knowledge-based Indoor Positioning Based on LiDAR Aided Multiple Sensors System for
 * UGVs". With no odometer and no light, it is their ICP alone.
 */
#include "lidar/fusion.h"

#include "fingerprint/signal.h"
#include "math/mat3.h"
#include "math/scalar.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/** Over a shorter step, points pair with the same beam's, and the ICP sees no motion. */
static const double REFERENCE_SPACING_M = 0.25;
static const double REFERENCE_SPACING_RAD = 0.2;

/* The paper gives no noise. Its ICP ends 7.6 m out after 38 m, or 1.2 m over one. */
static const double ICP_SLIDE_M_PER_SQRT_M = 1.2;
static const double ICP_TURN_RAD_PER_SQRT_M = 0.01;

/** This filter has no scale, so a few percent over a corridor must pass for a random walk. */
static const double ODOMETER_SCALE_M_PER_SQRT_M = 0.15;

/** Keeps a step's covariance positive definite at a standstill. */
static const double STEP_VARIANCE_FLOOR = 1e-12;

static const double SEARCH_SIGMAS = 3;
static const double WIDEST_SEARCH_M = 3;
static const double ACROSS_ROUTE_SIGMA_M = 0.3;

static pk_status copy_database(pk_fusion_paper *paper, const pk_fingerprint_database *database)
{
    if (!pk_signal_database_is_valid(database)) {
        return PK_INVALID_ARGUMENT;
    }

    const size_t count = database->cell_count * database->condition_count;
    paper->cells = calloc(count, sizeof *paper->cells);
    if (!paper->cells) {
        return PK_OUT_OF_MEMORY;
    }
    memcpy(paper->cells, database->cells, count * sizeof *paper->cells);
    paper->database = *database;
    paper->database.cells = paper->cells;
    return PK_OK;
}

pk_status pk_fusion_paper_create(pk_lidar_localizer *self, const pk_fingerprint_database *database)
{
    pk_fusion_paper *paper = &self->paper;
    pk_point_icp_config config = pk_point_icp_defaults();
    config.max_points = self->config.scans.icp.max_points;
    const pk_status status = pk_point_icp_create(&config, &paper->icp);
    if (status != PK_OK) {
        return status;
    }

    paper->ranges_m = calloc(config.max_points, sizeof *paper->ranges_m);
    if (!paper->ranges_m) {
        return PK_OUT_OF_MEMORY;
    }
    return database ? copy_database(paper, database) : PK_OK;
}

static void keep_reference(pk_fusion_paper *paper, const pk_scan *scan)
{
    for (size_t beam = 0; beam < scan->count; beam++) {
        paper->ranges_m[beam] = scan->ranges_m[beam];
    }
    paper->reference = *scan;
    paper->reference.ranges_m = paper->ranges_m;
    paper->T_reference_robot = (pk_pose2){0};
}

/* The motion of frame b, which rides on a moving frame a. */
static pk_pose2 seen_from(pk_pose2 T_a_b, pk_pose2 motion_a)
{
    return pk_pose2_between(T_a_b, pk_pose2_compose(motion_a, T_a_b));
}

/* Turns a guess at the motion since the previous scan into the ICP's, if the scan matches. */
static bool match_scan(pk_fusion_paper *paper, const pk_scan *scan, pk_pose2 T_robot_scanner,
                       pk_pose2 *motion)
{
    const pk_pose2 guess =
        seen_from(T_robot_scanner, pk_pose2_compose(paper->T_reference_robot, *motion));
    pk_point_icp_result match;
    if (pk_point_icp_match(paper->icp, &paper->reference, scan, guess, &match) != PK_OK) {
        keep_reference(paper, scan);
        return false;
    }

    const pk_pose2 T_reference_robot =
        seen_from(pk_pose2_inverse(T_robot_scanner), match.T_fixed_moving);
    *motion = pk_pose2_between(paper->T_reference_robot, T_reference_robot);
    paper->T_reference_robot = T_reference_robot;
    if (hypot(T_reference_robot.x, T_reference_robot.y) > REFERENCE_SPACING_M ||
        fabs(T_reference_robot.heading) > REFERENCE_SPACING_RAD) {
        keep_reference(paper, scan);
    }
    return true;
}

static pk_mat3 random_walk(double travel, double position_sigma_m, double heading_sigma_rad)
{
    const double position_m2 = pk_square(position_sigma_m) * travel + STEP_VARIANCE_FLOOR;
    const double heading_rad2 = pk_square(heading_sigma_rad) * travel + STEP_VARIANCE_FLOOR;
    return pk_mat3_diagonal(position_m2, position_m2, heading_rad2);
}

/*
 * The ICP's rows of (8) measure the step, not the pose. Correcting the odometer's step by them, and
 * then moving by the result, is the same as cloning the earlier pose.
 */
static pk_pose2_estimate weigh_steps(const pk_pose2_estimate *predicted,
                                     const pk_pose2_estimate *scanned)
{
    const pk_twist2 gap = pk_pose2_log(pk_pose2_between(predicted->pose, scanned->pose));
    pk_fusion_measurement rows = {.rows = 3,
                                  .innovation = {gap.x, gap.y, gap.heading},
                                  .jacobian = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    memcpy(rows.noise, scanned->covariance.m, sizeof rows.noise);

    pk_fusion_belief step = pk_fusion_belief_make(predicted, 1, 0);
    pk_fusion_correct(&step, &rows, INFINITY);
    return pk_fusion_estimate(&step);
}

/* Equation (7). Returns whether the scan matched. */
static bool move(pk_lidar_localizer *self, const pk_scan *scan, const pk_pose2_estimate *odometry)
{
    pk_pose2_estimate step = {.pose = odometry ? odometry->pose : (pk_pose2){0}};
    const bool matched =
        match_scan(&self->paper, scan, self->config.scans.mount.T_robot_scanner, &step.pose);

    const pk_pose2 driven = odometry ? odometry->pose : step.pose;
    const double travel_m = hypot(driven.x, driven.y);
    step.covariance = random_walk(travel_m, ICP_SLIDE_M_PER_SQRT_M, ICP_TURN_RAD_PER_SQRT_M);

    if (odometry) {
        const pk_mat3 unscaled = random_walk(travel_m, ODOMETER_SCALE_M_PER_SQRT_M, 0);
        const pk_pose2_estimate predicted = {driven,
                                             pk_mat3_add_scaled(odometry->covariance, unscaled, 1)};
        step = matched ? weigh_steps(&predicted, &step) : predicted;
    }
    pk_fusion_move(&self->belief, &step, (pk_twist2){0});
    return matched;
}

/* Equations (6) and (14), on windows that share no reading. */
static void observe_light(pk_lidar_localizer *self, double light, pk_lidar_result *result)
{
    pk_fusion_paper *paper = &self->paper;
    const pk_route_place place = pk_route_nearest(&self->route, self->belief.pose);
    if (!pk_route_reaches(place, self->belief.pose)) {
        paper->window_count = 0;
        return;
    }

    paper->window[paper->window_count++] = (pk_fingerprint_sample){place.distance_m, light};
    if (paper->window_count < PK_FINGERPRINT_WINDOW) {
        return;
    }
    paper->window_count = 0;

    const double sigma_m = sqrt(pk_fusion_route_variance(&self->belief, place));
    const double radius_m =
        fmax(fmin(SEARCH_SIGMAS * sigma_m, WIDEST_SEARCH_M), paper->database.cell_m);
    pk_fingerprint_fix fix;
    if (pk_fingerprint_match(&paper->database, paper->window, radius_m, &fix) != PK_OK) {
        return;
    }

    pk_fusion_measurement rows =
        pk_fusion_route_rows(&self->belief, pk_route_at(&self->route, fix.distance_m));
    rows.noise[0] = fix.variance_m2;
    rows.noise[3] = pk_square(ACROSS_ROUTE_SIGMA_M);
    result->has_match = pk_fusion_correct(&self->belief, &rows, INFINITY);
    result->match =
        (pk_lidar_light_match){fix.distance_m, sqrt(fix.variance_m2), fix.condition, light};
}

pk_status pk_fusion_paper_update(pk_lidar_localizer *self, const pk_lidar_frame *frame,
                                 const pk_pose2_estimate *odometry, pk_lidar_result *result)
{
    pk_scan upright = frame->scan;
    if (self->config.scans.mount.upside_down) {
        upright.first_angle_rad = -upright.first_angle_rad;
        upright.angle_step_rad = -upright.angle_step_rad;
    }

    if (self->started) {
        result->failed = !move(self, &upright, odometry);
    } else {
        keep_reference(&self->paper, &upright);
    }

    if (frame->has_light && self->paper.cells) {
        observe_light(self, frame->light, result);
    }
    return PK_OK;
}
