/** The paper's map: the filter, and what is known of each landmark beside its position. */
#pragma once

#include "math/random.h"
#include "slam/filter.h"
#include "slam/paper_selection.h"

#include <posekeel/slam.h>

typedef struct {
    uint64_t id;
    pk_surf_descriptor descriptor; /**< Of the first sighting. */
    uint32_t sightings;
} pk_paper_record;

/** The arrays follow the filter's numbering. */
typedef struct {
    pk_slam_filter *filter;
    pk_paper_record *records;
    pk_vec3 *viewpoints;
    int32_t *clusters;
    double *information;
    pk_vec3 *positions; /**< Only on the way to or from a saved map. */

    pk_selection *selection;
    pk_random random;
    uint64_t next_id;
} pk_paper_map;

/** The map must be released afterwards even if this fails. */
pk_status pk_paper_map_reserve(pk_paper_map *map, const pk_slam_config *config);
void pk_paper_map_release(pk_paper_map *map);

pk_slam_landmark pk_paper_map_landmark(const pk_paper_map *map, size_t landmark);

/** PK_FULL at the capacity. */
pk_status pk_paper_map_add(pk_paper_map *map, const pk_slam_gaussian *range_bearing,
                           const pk_surf_descriptor *descriptor, pk_vec3 viewpoint);

/** Notes one more place from which the landmark was seen. */
void pk_paper_map_sight(pk_paper_map *map, size_t landmark, pk_vec3 viewpoint);

/** Clusters the viewpoints and deletes as the settings say. Returns how many it deleted. */
size_t pk_paper_map_thin(pk_paper_map *map, const pk_slam_paper_config *settings);

pk_status pk_paper_map_import(pk_paper_map *map, const pk_slam_map *saved);
