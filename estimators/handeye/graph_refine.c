/*
 * Gauss-Newton with the noise levels re-estimated at every step. Cauchy's weights and median levels
 * find the outliers, with the robot's poses held exact and the markers loose. Plain maximum
 * likelihood of the whole model on the rest then loses nothing to robustness.
 */
#include "handeye/graph_joint.h"

#include "math/dense.h"
#include "math/rigid_fit.h"
#include "math/scalar.h"
#include "math/statistics.h"
#include "math/vector.h"

#include <string.h>

enum {
    ROBUST_STEPS = 10,
    MAX_PLAIN_STEPS = 30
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
static const double MIN_HAND_SIGMA = 1e-8;

/** The hand's levels keep their value where the views reveal less of them than this. */
static const double LEAST_REDUNDANCY = 1e-6;

/* A hand's error that stands out by fewer sigmas is taken as none, if enough views could show it.
 */
static const double LEAST_HAND_EVIDENCE = 1;
static const size_t TELLING_VIEWS = 8;

/* A change in the mounting, in metres and radians, and a group's squares less its redundancy. */
static const double CONVERGED_STEP = 1e-6;
static const double CONVERGED_SQUARES = 0.1;

/* A group of residuals that share one noise level. */
typedef struct {
    double squares;
    double redundancy;
} component;

static void step_with_exact_hand(pk_handeye_graph *graph)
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
        pk_graph_eliminate(&graph->markers[id].rows, &mounting);
    }

    double step[6];
    graph->inverse = pk_graph_invert(mounting.information, PK_GRAPH_MAX_SIGMA);
    for (int k = 0; k < 6; k++) {
        step[k] = -pk_dot(6, graph->inverse.determined.m[k], mounting.gradient);
    }

    graph->T_mount_camera = pk_mounting_moved(graph->T_mount_camera, step);
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        pk_graph_marker *marker = &graph->markers[id];
        marker->position = pk_vec3_add(marker->position, pk_graph_marker_step(&marker->rows, step));
    }
}

static double median_square(pk_handeye_graph *graph, size_t first_axis, size_t axes)
{
    for (size_t i = 0; i < graph->sighting_count; i++) {
        const double *error = &graph->sightings[i].factor.error[first_axis];
        graph->scratch[i] = pk_dot(axes, error, error);
    }
    return pk_median(graph->sighting_count, graph->scratch);
}

static void rescale(pk_handeye_graph *graph, double lateral_variance, double depth_variance)
{
    graph->lateral_scale = fmax(graph->lateral_scale * sqrt(lateral_variance), MIN_SCALE);
    graph->depth_scale = fmax(graph->depth_scale * sqrt(depth_variance), MIN_SCALE);
    pk_graph_linearize_all(graph);
}

static void fit_robustly(pk_handeye_graph *graph)
{
    pk_graph_linearize_all(graph);
    for (int step = 0; step < ROBUST_STEPS; step++) {
        step_with_exact_hand(graph);
        pk_graph_linearize_all(graph);
        rescale(graph, median_square(graph, 0, 2) / LATERAL_MEDIAN,
                median_square(graph, 2, 1) / DEPTH_MEDIAN);

        for (size_t i = 0; i < graph->sighting_count; i++) {
            const double *error = graph->sightings[i].factor.error;
            graph->sightings[i].weight = 1 / (1 + pk_dot(3, error, error) / CAUCHY_WIDTH);
        }
    }
}

/* Puts the markers where the layout has them. False if those seen do not fix the board's pose. */
static bool lay_out_board(pk_handeye_graph *graph)
{
    pk_vec3 positions[PK_GRAPH_MAX_MARKERS];
    double weights[PK_GRAPH_MAX_MARKERS] = {0};
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        positions[id] = graph->markers[id].position;
    }
    for (size_t i = 0; i < graph->sighting_count; i++) {
        weights[graph->sightings[i].reading.id] += graph->sightings[i].weight;
    }

    pk_pose3 T_world_board;
    if (!pk_rigid_fit(graph->config.max_markers, positions, graph->layout, weights,
                      &T_world_board)) {
        return false;
    }
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        graph->markers[id].position = pk_pose3_apply(T_world_board, graph->layout[id]);
    }
    return true;
}

/* Each of the hand's levels starts as if it alone had caused the lateral residuals. */
static void start_hand_levels(pk_handeye_graph *graph)
{
    const double share = graph->lateral_scale / (double)graph->sighting_count;
    graph->hand_sigmas[0] = MIN_HAND_SIGMA;
    graph->hand_sigmas[1] = MIN_HAND_SIGMA;
    for (size_t i = 0; i < graph->sighting_count; i++) {
        const pk_graph_sighting *sighting = &graph->sightings[i];
        const double bearing_sigma = sqrt(sighting->reading.noise.m[0][0]);
        graph->hand_sigmas[0] += share * bearing_sigma * sighting->point.z;
        graph->hand_sigmas[1] += share * bearing_sigma;
    }
}

static void measure_sightings(const pk_handeye_graph *graph, component groups[2])
{
    groups[0] = (component){STATED_REDUNDANCY / pk_square(graph->lateral_scale), STATED_REDUNDANCY};
    groups[1] = (component){STATED_REDUNDANCY / pk_square(graph->depth_scale), STATED_REDUNDANCY};
    for (size_t i = 0; i < graph->sighting_count; i++) {
        const pk_graph_sighting *sighting = &graph->sightings[i];
        const double weight = sighting->weight;
        for (int axis = 0; axis < 3; axis++) {
            groups[axis / 2].squares += weight * pk_square(sighting->factor.error[axis]);
            groups[axis / 2].redundancy += weight * fmax(1 - weight * sighting->leverage[axis], 0);
        }
    }
}

static void measure_hand(const pk_handeye_graph *graph, component groups[2])
{
    groups[0] = (component){LEAST_REDUNDANCY, LEAST_REDUNDANCY};
    groups[1] = groups[0];
    for (size_t v = 0; v < graph->view_count; v++) {
        const pk_graph_view *view = &graph->views[v];
        for (int k = 0; k < 6; k++) {
            groups[k / 3].squares += pk_square(view->hand_error[k] / graph->hand_sigmas[k / 3]);
            groups[k / 3].redundancy += view->redundancy[k];
        }
    }
}

static size_t views_in_use(const pk_handeye_graph *graph)
{
    size_t views = 0;
    for (size_t v = 0; v < graph->view_count; v++) {
        views += graph->views[v].count > 0;
    }
    return views;
}

/* A variance over its own sigma is about the root of half the sum of the squared redundancies. */
static bool hand_seems_exact(const pk_handeye_graph *graph)
{
    double sum = 0;
    for (size_t v = 0; v < graph->view_count; v++) {
        sum += pk_dot(6, graph->views[v].redundancy, graph->views[v].redundancy);
    }
    return views_in_use(graph) >= TELLING_VIEWS && sqrt(sum / 2) < LEAST_HAND_EVIDENCE;
}

/* A sighting's residual is smaller than its noise while it is in the fit, and larger while out. */
static bool gate_changes(pk_handeye_graph *graph)
{
    bool changed = false;
    for (size_t i = 0; i < graph->sighting_count; i++) {
        pk_graph_sighting *sighting = &graph->sightings[i];
        double misfit = 0;
        for (int axis = 0; axis < 3; axis++) {
            const double variance = 1 + (1 - sighting->weight) * sighting->leverage[axis];
            misfit += pk_square(sighting->factor.error[axis]) / variance;
        }

        const double weight = misfit < GATE ? 1 : 0;
        changed = changed || weight != sighting->weight;
        sighting->weight = weight;
    }
    return changed;
}

/* Foerstner's variance components: each group's squares over its share of the redundancy. */
static bool reweighting_settles(pk_handeye_graph *graph)
{
    component groups[4];
    measure_sightings(graph, &groups[0]);
    measure_hand(graph, &groups[2]);

    bool settled = !gate_changes(graph);
    double variances[4];
    for (int k = 0; k < 4; k++) {
        variances[k] = groups[k].squares / groups[k].redundancy;
        settled = settled && fabs(groups[k].squares - groups[k].redundancy) < CONVERGED_SQUARES;
    }

    const bool exact = hand_seems_exact(graph);
    for (int k = 0; k < 2; k++) {
        const double sigma = exact ? 0 : graph->hand_sigmas[k] * sqrt(variances[2 + k]);
        graph->hand_sigmas[k] = fmax(sigma, MIN_HAND_SIGMA);
    }
    rescale(graph, variances[0], variances[1]);
    return settled;
}

/*
 * Each of the hand's levels is known from three numbers a view, less the six that the mounting and
 * the target take. With so few the error follows Student's t, whose variance is larger.
 */
static void allow_for_few_views(pk_handeye_graph *graph)
{
    if (hand_seems_exact(graph)) {
        return;
    }

    const double freedom = 3 * fmax((double)views_in_use(graph) - 2, 1);
    for (int row = 0; row < 6; row++) {
        for (int column = 0; column < 6; column++) {
            graph->inverse.covariance.m[row][column] *= freedom / (freedom - 2);
        }
    }
}

void pk_graph_refine(pk_handeye_graph *graph)
{
    for (size_t v = 0; v < graph->view_count; v++) {
        memset(graph->views[v].hand_error, 0, sizeof graph->views[v].hand_error);
    }
    fit_robustly(graph);

    graph->rigid = graph->config.layout && lay_out_board(graph);
    start_hand_levels(graph);
    pk_graph_linearize_all(graph);
    for (int step = 0; step < MAX_PLAIN_STEPS; step++) {
        const double moved = pk_graph_joint_step(graph);
        pk_graph_linearize_all(graph);
        if (reweighting_settles(graph) && moved < CONVERGED_STEP) {
            break;
        }
    }
    allow_for_few_views(graph);

    for (size_t i = 0; i < graph->sighting_count; i++) {
        if (graph->sightings[i].weight > 0) {
            graph->markers[graph->sightings[i].reading.id].solved = true;
        }
    }
}
