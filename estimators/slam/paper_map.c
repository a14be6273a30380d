#include "slam/paper_map.h"

#include "math/vector.h"

#include <stdlib.h>

pk_status pk_paper_map_reserve(pk_paper_map *map, const pk_slam_config *config)
{
    const size_t capacity = config->max_landmarks;
    *map = (pk_paper_map){
        .records = calloc(capacity, sizeof *map->records),
        .viewpoints = calloc(capacity, sizeof *map->viewpoints),
        .clusters = calloc(capacity, sizeof *map->clusters),
        .information = calloc(capacity, sizeof *map->information),
        .positions = calloc(capacity, sizeof *map->positions),
        .selection = pk_selection_create(capacity, config->paper.cluster_radius_m,
                                         config->paper.cluster_viewpoints),
        .random = pk_random_seeded(1),
    };
    if (!map->records || !map->viewpoints || !map->clusters || !map->information ||
        !map->positions || !map->selection) {
        return PK_OUT_OF_MEMORY;
    }

    const pk_slam_filter_config filter = {
        .form = PK_SLAM_FILTER_RANGE_BEARING,
        .max_landmarks = capacity,
        .max_observations = config->max_features < capacity ? config->max_features : capacity,
        .T_body_camera = config->T_robot_camera,
    };
    return pk_slam_filter_create(&filter, &map->filter);
}

void pk_paper_map_release(pk_paper_map *map)
{
    pk_slam_filter_destroy(map->filter);
    pk_selection_destroy(map->selection);
    free(map->records);
    free(map->viewpoints);
    free(map->clusters);
    free(map->information);
    free(map->positions);
}

pk_slam_landmark pk_paper_map_landmark(const pk_paper_map *map, size_t landmark)
{
    const pk_slam_gaussian position = pk_slam_filter_landmark(map->filter, landmark);
    return (pk_slam_landmark){
        .id = map->records[landmark].id,
        .position = position.value,
        .covariance = position.covariance,
        .descriptor.surf = map->records[landmark].descriptor,
        .viewpoint = map->viewpoints[landmark],
        .cluster = map->clusters[landmark],
        .sightings = map->records[landmark].sightings,
    };
}

pk_status pk_paper_map_add(pk_paper_map *map, const pk_slam_gaussian *range_bearing,
                           const pk_surf_descriptor *descriptor, pk_vec3 viewpoint)
{
    const size_t landmark = pk_slam_filter_count(map->filter);
    const pk_status status = pk_slam_filter_add(map->filter, range_bearing);
    if (status == PK_OK) {
        map->records[landmark] = (pk_paper_record){map->next_id++, *descriptor, 1};
        map->viewpoints[landmark] = viewpoint;
    }
    return status;
}

void pk_paper_map_sight(pk_paper_map *map, size_t landmark, pk_vec3 viewpoint)
{
    uint32_t *sightings = &map->records[landmark].sightings;
    *sightings += *sightings < UINT32_MAX;

    const pk_vec3 mean = map->viewpoints[landmark];
    const pk_vec3 shift = pk_vec3_scale(pk_vec3_subtract(viewpoint, mean), 1.0 / *sightings);
    map->viewpoints[landmark] = pk_vec3_add(mean, shift);
}

static void cluster(pk_paper_map *map)
{
    pk_selection_cluster(map->selection, map->viewpoints, pk_slam_filter_count(map->filter),
                         map->clusters);
}

static void forget(pk_paper_map *map, size_t landmark)
{
    pk_slam_filter_remove(map->filter, landmark);

    const size_t last = pk_slam_filter_count(map->filter);
    map->records[landmark] = map->records[last];
    map->viewpoints[landmark] = map->viewpoints[last];
    map->information[landmark] = map->information[last];
}

/** Deleting one landmark leaves the covariances of the others as they are. */
static void delete_by_rating(pk_paper_map *map, size_t kept)
{
    const size_t before = pk_slam_filter_count(map->filter);
    for (size_t i = 0; i < before; i++) {
        map->information[i] =
            pk_landmark_information(pk_slam_filter_landmark(map->filter, i).covariance);
    }

    for (size_t count = before; count > kept; count--) {
        cluster(map);
        const size_t weakest =
            pk_selection_weakest(map->selection, map->clusters, map->information, count);
        if (weakest == count) {
            return;
        }
        forget(map, weakest);
    }
}

static void delete_at_random(pk_paper_map *map, size_t kept)
{
    for (size_t count = pk_slam_filter_count(map->filter); count > kept; count--) {
        forget(map, pk_random_index(&map->random, count));
    }
}

size_t pk_paper_map_thin(pk_paper_map *map, const pk_slam_paper_config *settings)
{
    const size_t before = pk_slam_filter_count(map->filter);
    if (settings->deletion == PK_SLAM_DELETE_BY_RATING) {
        delete_by_rating(map, settings->kept_landmarks);
    } else if (settings->deletion == PK_SLAM_DELETE_AT_RANDOM) {
        delete_at_random(map, settings->kept_landmarks);
    }

    cluster(map);
    return before - pk_slam_filter_count(map->filter);
}

pk_status pk_paper_map_import(pk_paper_map *map, const pk_slam_map *saved)
{
    for (size_t i = 0; i < saved->landmark_count; i++) {
        map->positions[i] = saved->landmarks[i].position;
    }
    const pk_status status = pk_slam_filter_import(
        map->filter, saved->T_map_robot, saved->landmark_count, map->positions, saved->covariance);
    if (status != PK_OK) {
        return status;
    }

    map->next_id = 0;
    for (size_t i = 0; i < saved->landmark_count; i++) {
        const pk_slam_landmark *landmark = &saved->landmarks[i];
        map->records[i] =
            (pk_paper_record){landmark->id, landmark->descriptor.surf, landmark->sightings};
        map->viewpoints[i] = landmark->viewpoint;
        if (landmark->id >= map->next_id) {
            map->next_id = landmark->id + 1;
        }
    }
    cluster(map);
    return PK_OK;
}
