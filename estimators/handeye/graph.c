#include "handeye/graph.h"

#include "handeye/graph_joint.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_VIEWS = 100000
};

pk_handeye_graph_config pk_handeye_graph_defaults(void)
{
    return (pk_handeye_graph_config){.setup = PK_EYE_IN_HAND, .max_views = 500, .max_markers = 8};
}

static bool layout_is_sane(const pk_handeye_graph_config *config)
{
    for (size_t id = 0; config->layout && id < config->max_markers; id++) {
        if (!pk_handeye_pose_is_sane(
                (pk_pose3){config->layout[id], pk_pose3_identity().rotation})) {
            return false;
        }
    }
    return true;
}

pk_status pk_handeye_graph_create(const pk_handeye_graph_config *config, pk_handeye_graph **graph)
{
    if (!config || !graph || (unsigned)config->setup > PK_EYE_TO_HAND || config->max_views < 1 ||
        config->max_views > MAX_VIEWS || config->max_markers < 1 ||
        config->max_markers > PK_GRAPH_MAX_MARKERS || !layout_is_sane(config)) {
        return PK_INVALID_ARGUMENT;
    }

    const size_t doubles = pk_graph_joint_size(config->max_markers);
    pk_handeye_graph *created = calloc(1, sizeof *created + doubles * sizeof(double));
    if (!created) {
        return PK_OUT_OF_MEMORY;
    }

    const size_t sightings = config->max_views * config->max_markers;
    created->config = *config;
    created->views = calloc(config->max_views, sizeof *created->views);
    created->sightings = calloc(sightings, sizeof *created->sightings);
    created->markers = calloc(config->max_markers, sizeof *created->markers);
    created->scratch = calloc(sightings, sizeof *created->scratch);
    if (!created->views || !created->sightings || !created->markers || !created->scratch) {
        pk_handeye_graph_destroy(created);
        return PK_OUT_OF_MEMORY;
    }

    created->joint = pk_graph_joint_in(created->memory, config->max_markers);
    if (config->layout) {
        memcpy(created->layout, config->layout, config->max_markers * sizeof *config->layout);
        created->config.layout = created->layout;
    }
    *graph = created;
    return PK_OK;
}

/* Bearing and depth are taken as independent, so that each can have a noise level of its own. */
static pk_mat3 separate_whitener(pk_mat3 noise)
{
    noise.m[2][0] = 0;
    noise.m[2][1] = 0;
    return pk_graph_whitener(noise);
}

pk_status pk_handeye_graph_add_view(pk_handeye_graph *graph, const pk_handeye_view *view)
{
    if (!graph) {
        return PK_INVALID_ARGUMENT;
    }
    const pk_status status = pk_handeye_view_check(view, graph->config.max_markers);
    if (status != PK_OK) {
        return status;
    }
    if (graph->view_count == graph->config.max_views) {
        return PK_FULL;
    }

    graph->views[graph->view_count] = (pk_graph_view){
        .T_base_hand = view->T_base_hand,
        .T_world_mount = pk_handeye_world_mount(graph->config.setup, view->T_base_hand),
        .first = graph->sighting_count,
        .count = view->count};
    for (size_t i = 0; i < view->count; i++) {
        const pk_reading reading = pk_reading_from_sighting(&view->sightings[i]);
        graph->sightings[graph->sighting_count++] =
            (pk_graph_sighting){.reading = reading,
                                .point = view->sightings[i].position,
                                .whitener = separate_whitener(reading.noise),
                                .view = graph->view_count};
    }
    graph->view_count++;
    return PK_OK;
}

pk_status pk_handeye_graph_solve(pk_handeye_graph *graph, pk_handeye_graph_result *result)
{
    if (!graph || !result) {
        return PK_INVALID_ARGUMENT;
    }

    graph->T_mount_camera = pk_pose3_identity();
    graph->inverse = pk_graph_invert((pk_mat6){0}, 1);
    graph->lateral_scale = 1;
    graph->depth_scale = 1;
    if (graph->sighting_count > 0) {
        pk_graph_guess(graph);
        pk_graph_refine(graph);
    }

    const pk_pose3 T_camera_mount = pk_pose3_inverse(graph->T_mount_camera);
    *result = (pk_handeye_graph_result){
        .T_mount_camera = {graph->T_mount_camera,
                           pk_twist_covariance(T_camera_mount, &graph->inverse.covariance)},
        .lateral_scale = graph->lateral_scale,
        .depth_scale = graph->depth_scale,
        .hand_sigma_m = graph->hand_sigmas[0],
        .hand_sigma_rad = graph->hand_sigmas[1],
        .free_count = graph->inverse.free_count};
    for (size_t i = 0; i < result->free_count; i++) {
        result->free_directions[i] = graph->inverse.free_directions[i];
    }
    for (size_t i = 0; i < graph->sighting_count; i++) {
        result->used += graph->sightings[i].weight > 0;
    }
    result->outliers = graph->sighting_count - result->used;
    return result->free_count == 0 ? PK_OK : PK_UNDETERMINED;
}

pk_status pk_handeye_graph_marker(const pk_handeye_graph *graph, size_t id, pk_vec3 *position,
                                  pk_mat3 *covariance)
{
    if (!graph || !position || !covariance || id >= graph->config.max_markers) {
        return PK_INVALID_ARGUMENT;
    }
    const pk_graph_marker *marker = &graph->markers[id];
    if (!marker->solved) {
        return PK_UNDETERMINED;
    }

    *position = marker->position;
    *covariance = marker->covariance;
    return PK_OK;
}

void pk_handeye_graph_destroy(pk_handeye_graph *graph)
{
    if (graph) {
        free(graph->views);
        free(graph->sightings);
        free(graph->markers);
        free(graph->scratch);
        free(graph);
    }
}
