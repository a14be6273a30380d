/*
 * Pose pairs from views. The target's shape is the mean of the views, each laid over it by a rigid
 * fit (Gower's generalised Procrustes analysis). Poses and shape are then refined in turn with the
 * sightings' covariances. The robot's poses play no part.
 */
#include "handeye/graph.h"

#include "math/dense.h"
#include "math/rigid_fit.h"
#include "math/vector.h"

enum {
    PASSES = 3,
    REFINEMENTS = 20
};

static bool fit_target(pk_handeye_graph *graph, const pk_graph_view *view,
                       pk_pose3 *T_camera_target)
{
    pk_vec3 *in_camera = graph->point_pairs;
    pk_vec3 *on_target = graph->point_pairs + graph->config.max_markers;
    size_t count = 0;

    for (size_t i = view->first; i < view->first + view->count; i++) {
        const pk_graph_marker *marker = &graph->markers[graph->sightings[i].reading.id];
        if (marker->placings > 0) {
            in_camera[count] = graph->sightings[i].point;
            on_target[count] = marker->on_target;
            count++;
        }
    }
    return pk_rigid_fit(count, in_camera, on_target, NULL, T_camera_target);
}

static void add_to_shape(pk_handeye_graph *graph, const pk_graph_view *view,
                         pk_pose3 T_camera_target)
{
    const pk_pose3 T_target_camera = pk_pose3_inverse(T_camera_target);
    for (size_t i = view->first; i < view->first + view->count; i++) {
        pk_graph_marker *marker = &graph->markers[graph->sightings[i].reading.id];
        const pk_vec3 placed = pk_pose3_apply(T_target_camera, graph->sightings[i].point);
        const pk_vec3 apart = pk_vec3_subtract(placed, marker->on_target);

        marker->placings++;
        marker->on_target =
            pk_vec3_add(marker->on_target, pk_vec3_scale(apart, 1 / (double)marker->placings));
    }
}

/* The target's frame lies at the centre of the fullest view's markers, with that camera's axes. */
static void start_shape(pk_handeye_graph *graph)
{
    const pk_graph_view *fullest = &graph->views[0];
    for (size_t i = 1; i < graph->view_count; i++) {
        if (graph->views[i].count > fullest->count) {
            fullest = &graph->views[i];
        }
    }

    pk_pose3 T_camera_target = pk_pose3_identity();
    for (size_t i = fullest->first; i < fullest->first + fullest->count; i++) {
        const pk_vec3 share = pk_vec3_scale(graph->sightings[i].point, 1 / (double)fullest->count);
        T_camera_target.translation = pk_vec3_add(T_camera_target.translation, share);
    }

    for (size_t id = 0; id < graph->config.max_markers; id++) {
        graph->markers[id].on_target = (pk_vec3){0};
        graph->markers[id].placings = 0;
    }
    add_to_shape(graph, fullest, T_camera_target);
}

/* One step of Gauss-Newton on the view's pose, which also adds its sightings to `shape_rows`. */
static void refine_pose(pk_handeye_graph *graph, pk_graph_view *view)
{
    pk_graph_mounting_rows pose = {0};
    for (size_t i = view->first; i < view->first + view->count; i++) {
        const pk_graph_sighting *sighting = &graph->sightings[i];
        pk_graph_marker *marker = &graph->markers[sighting->reading.id];
        if (marker->placings > 0) {
            const pk_graph_factor factor =
                pk_graph_linearize(&sighting->reading, sighting->whitener, pk_pose3_identity(),
                                   view->T_target_camera, marker->on_target);
            pk_graph_accumulate(&factor, 1, &marker->shape_rows, &pose);
        }
    }

    if (pk_cholesky(6, (double *)pose.information.m)) {
        pk_cholesky_solve(6, (const double *)pose.information.m, pose.gradient);
        for (int k = 0; k < 6; k++) {
            pose.gradient[k] = -pose.gradient[k];
        }
        view->T_target_camera = pk_mounting_moved(view->T_target_camera, pose.gradient);
    }
}

static void refine_poses(pk_handeye_graph *graph)
{
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        graph->markers[id].shape_rows = (pk_graph_marker_rows){0};
    }
    for (size_t i = 0; i < graph->view_count; i++) {
        if (graph->views[i].fitted) {
            refine_pose(graph, &graph->views[i]);
        }
    }
}

static void refine_shape(pk_handeye_graph *graph)
{
    for (size_t id = 0; id < graph->config.max_markers; id++) {
        pk_graph_marker *marker = &graph->markers[id];
        if (pk_graph_eliminate(&marker->shape_rows, &(pk_graph_mounting_rows){0})) {
            marker->on_target = pk_vec3_subtract(marker->on_target, marker->shape_rows.gradient);
        }
    }
}

pk_status pk_handeye_graph_pairs(pk_handeye_graph *graph, pk_handeye_pair *pairs, size_t *count)
{
    if (!graph || !pairs || !count) {
        return PK_INVALID_ARGUMENT;
    }

    pk_pose3 T_camera_target;
    start_shape(graph);
    for (int pass = 0; pass < PASSES; pass++) {
        for (size_t i = 0; i < graph->view_count; i++) {
            if (fit_target(graph, &graph->views[i], &T_camera_target)) {
                add_to_shape(graph, &graph->views[i], T_camera_target);
            }
        }
    }

    for (size_t i = 0; i < graph->view_count; i++) {
        pk_graph_view *view = &graph->views[i];
        view->fitted = fit_target(graph, view, &T_camera_target);
        if (view->fitted) {
            view->T_target_camera = pk_pose3_inverse(T_camera_target);
        }
    }

    // The second step leaves the shape's rows as they are at poses that have settled.
    for (int round = 0; round < REFINEMENTS; round++) {
        refine_poses(graph);
        refine_poses(graph);
        refine_shape(graph);
    }
    refine_poses(graph);

    *count = 0;
    for (size_t i = 0; i < graph->view_count; i++) {
        const pk_graph_view *view = &graph->views[i];
        if (view->fitted) {
            pairs[(*count)++] =
                (pk_handeye_pair){view->T_base_hand, pk_pose3_inverse(view->T_target_camera)};
        }
    }
    return PK_OK;
}
