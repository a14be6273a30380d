/*
 * Pose pairs from views. The target's shape is the mean of the views, each laid over it by a rigid
 * fit (Gower's generalised Procrustes analysis). The robot's poses play no part.
 */
#include "handeye/graph.h"

#include "math/rigid_fit.h"
#include "math/vector.h"

enum {
    PASSES = 3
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

    *count = 0;
    for (size_t i = 0; i < graph->view_count; i++) {
        if (fit_target(graph, &graph->views[i], &T_camera_target)) {
            pairs[(*count)++] = (pk_handeye_pair){graph->views[i].T_base_hand, T_camera_target};
        }
    }
    return PK_OK;
}
