/*
 * Gauss-Newton with the noise levels re-estimated at every step. Cauchy's weights and median levels
 * find the outliers; plain maximum likelihood on the rest then loses nothing to robustness.
 */
#include "handeye/graph.h"

#include "math/dense.h"
#include "math/mat3.h"
#include "math/scalar.h"
#include "math/statistics.h"
#include "math/vector.h"

enum {
    ROBUST_STEPS = 10,
    MAX_PLAIN_STEPS = 20
};

/* Of chi-square variables: the medians for 2 and 1 degrees of freedom, and 99.99% for 3. */
static const double LATERAL_MEDIAN = 1.3863;
static const double DEPTH_MEDIAN = 0.4549;
static const double GATE = 21.11;

/** The squared error, in sigmas, at which Cauchy's weight is a half. */
static const double CAUCHY_WIDTH = 9;

/** The stated noise counts for this many degrees of freedom, which matters only with few data. */
static const double STATED_REDUNDANCY = 0.1;

/** Keeps the levels of data without noise from vanishing. */
static const double MIN_SCALE = 1e-3;

/** In metres or radians. An answer less sure than this along some direction is no calibration. */
static const double MAX_SIGMA = 0.05;

/* A change in the mounting, in metres and radians, and a relative change in the levels. */
static const double CONVERGED_STEP = 1e-7;
static const double CONVERGED_SCALE = 1e-3;

/** The mounting and the target take 12 numbers, and a view fixes about three of them well. */
static const double ABSORBED_VIEWS = 4;

/** A ratio of variances that independent errors seldom reach. */
static const double SIGNIFICANT_EXCESS = 2;

static void linearize(pk_handeye_graph *graph)
{
    const double lateral = 1 / graph->lateral_scale;
    const pk_mat3 levels = pk_mat3_diagonal(lateral, lateral, 1 / graph->depth_scale);

    for (size_t i = 0; i < graph->sighting_count; i++) {
        pk_graph_sighting *sighting = &graph->sightings[i];
        sighting->factor = pk_graph_linearize(
            &sighting->reading, pk_mat3_multiply(levels, sighting->whitener),
            pk_pose3_inverse(graph->views[sighting->view].T_world_mount), graph->T_mount_camera,
            graph->markers[sighting->reading.id].position);
    }
}

/* Returns the length of the mounting's step. */
static double take_step(pk_handeye_graph *graph)
{
    pk_graph_mounting_rows mounting = {0};
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        graph->markers[id].rows = (pk_graph_marker_rows){0};
    }
    for (size_t i = 0; i < graph->sighting_count; i++) {
        const pk_graph_sighting *sighting = &graph->sightings[i];
        pk_graph_accumulate(&sighting->factor, sighting->weight,
                            &graph->markers[sighting->reading.id].rows, &mounting);
    }
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        graph->markers[id].solved = pk_graph_eliminate(&graph->markers[id].rows, &mounting);
    }

    double step[6];
    graph->inverse = pk_graph_invert(mounting.information, MAX_SIGMA);
    for (int k = 0; k < 6; k++) {
        step[k] = -pk_dot(6, graph->inverse.determined.m[k], mounting.gradient);
    }

    graph->T_mount_camera = pk_mounting_moved(graph->T_mount_camera, step);
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        pk_graph_marker *marker = &graph->markers[id];
        marker->position = pk_vec3_add(marker->position, pk_graph_marker_step(&marker->rows, step));
    }
    return sqrt(pk_dot(6, step, step));
}

static double median_square(pk_handeye_graph *graph, size_t first_axis, size_t axes)
{
    for (size_t i = 0; i < graph->sighting_count; i++) {
        const double *error = &graph->sightings[i].factor.error[first_axis];
        graph->scratch[i] = pk_dot(axes, error, error);
    }
    pk_sort(graph->sighting_count, graph->scratch);
    return pk_sorted_quantile(graph->sighting_count, graph->scratch, 0.5);
}

static void rescale(pk_handeye_graph *graph, double lateral_variance, double depth_variance)
{
    graph->lateral_scale = fmax(graph->lateral_scale * sqrt(lateral_variance), MIN_SCALE);
    graph->depth_scale = fmax(graph->depth_scale * sqrt(depth_variance), MIN_SCALE);
    linearize(graph);
}

/* One row's slope by the mounting, when its marker follows the mounting as the fit has it. */
static void reduced_slope(const pk_handeye_graph *graph, const pk_graph_sighting *sighting,
                          int axis, double slope[6])
{
    const pk_mat3x6 *coupling = &graph->markers[sighting->reading.id].rows.coupling;
    pk_dense_multiply(1, 3, 6, sighting->factor.by_marker.m[axis], (const double *)coupling->m,
                      slope);
    for (int k = 0; k < 6; k++) {
        slope[k] = sighting->factor.by_mounting.m[axis][k] - slope[k];
    }
}

static double variance_along(const pk_handeye_graph *graph, const double slope[6])
{
    double variance = 0;
    for (int k = 0; k < 6; k++) {
        variance += slope[k] * pk_dot(6, graph->inverse.determined.m[k], slope);
    }
    return variance;
}

/* The share of one row's noise that the fit absorbs. */
static double leverage(const pk_handeye_graph *graph, const pk_graph_sighting *sighting, int axis)
{
    const pk_graph_marker_rows *marker = &graph->markers[sighting->reading.id].rows;
    const double *by_marker = sighting->factor.by_marker.m[axis];

    double slope[6];
    reduced_slope(graph, sighting, axis, slope);
    double share = variance_along(graph, slope);
    for (int k = 0; k < 3; k++) {
        share += by_marker[k] * pk_dot(3, marker->block.m[k], by_marker);
    }
    return fmin(share, 1);
}

/* Foerstner's variance components: each group's squares over its share of the redundancy. */
static double estimate_levels(pk_handeye_graph *graph)
{
    double squares[2] = {STATED_REDUNDANCY / pk_square(graph->lateral_scale),
                         STATED_REDUNDANCY / pk_square(graph->depth_scale)};
    double redundancy[2] = {STATED_REDUNDANCY, STATED_REDUNDANCY};

    for (size_t i = 0; i < graph->sighting_count; i++) {
        const pk_graph_sighting *sighting = &graph->sightings[i];
        for (int axis = 0; axis < 3; axis++) {
            squares[axis / 2] += sighting->weight * pk_square(sighting->factor.error[axis]);
            redundancy[axis / 2] += sighting->weight * (1 - leverage(graph, sighting, axis));
        }
    }

    const double lateral = squares[0] / redundancy[0];
    const double depth = squares[1] / redundancy[1];
    rescale(graph, lateral, depth);
    return fmax(fabs(lateral - 1), fabs(depth - 1));
}

/* A sighting's residual is smaller than its noise while it is in the fit, and larger while out. */
static void gate(pk_handeye_graph *graph)
{
    for (size_t i = 0; i < graph->sighting_count; i++) {
        pk_graph_sighting *sighting = &graph->sightings[i];
        double misfit = 0;
        for (int axis = 0; axis < 3; axis++) {
            const double variance = 1 + (1 - sighting->weight) * leverage(graph, sighting, axis);
            misfit += pk_square(sighting->factor.error[axis]) / variance;
        }
        sighting->weight = misfit < GATE ? 1 : 0;
    }
}

/*
 * An error in the robot's pose is shared by a view's sightings, and does not average out over them.
 * The views then pull on the answer harder than the model allows (Liang and Zeger's sandwich).
 */
static void allow_for_shared_errors(pk_handeye_graph *graph)
{
    double pulls = 0;
    double views = 0;
    for (size_t v = 0; v < graph->view_count; v++) {
        const pk_graph_view *view = &graph->views[v];
        double pull[6] = {0};
        for (size_t i = view->first; i < view->first + view->count; i++) {
            const pk_graph_sighting *sighting = &graph->sightings[i];
            for (int axis = 0; axis < 3; axis++) {
                double slope[6];
                reduced_slope(graph, sighting, axis, slope);
                for (int k = 0; k < 6; k++) {
                    pull[k] += sighting->weight * sighting->factor.error[axis] * slope[k];
                }
            }
        }
        pulls += variance_along(graph, pull);
        views += view->count > 0;
    }

    const double excess = pulls / 6 * views / fmax(views - ABSORBED_VIEWS, 1);
    if (excess > SIGNIFICANT_EXCESS) {
        for (int row = 0; row < 6; row++) {
            for (int column = 0; column < 6; column++) {
                graph->inverse.covariance.m[row][column] *= excess;
            }
        }
    }
}

void pk_graph_refine(pk_handeye_graph *graph)
{
    linearize(graph);
    for (int step = 0; step < ROBUST_STEPS; step++) {
        take_step(graph);
        linearize(graph);
        rescale(graph, median_square(graph, 0, 2) / LATERAL_MEDIAN,
                median_square(graph, 2, 1) / DEPTH_MEDIAN);

        for (size_t i = 0; i < graph->sighting_count; i++) {
            const double *error = graph->sightings[i].factor.error;
            graph->sightings[i].weight = 1 / (1 + pk_dot(3, error, error) / CAUCHY_WIDTH);
        }
    }

    for (int step = 0; step < MAX_PLAIN_STEPS; step++) {
        gate(graph);
        const double moved = take_step(graph);
        linearize(graph);
        if (estimate_levels(graph) < CONVERGED_SCALE && moved < CONVERGED_STEP) {
            break;
        }
    }
    allow_for_shared_errors(graph);
}
