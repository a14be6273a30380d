/** The inside of the factor graph, which its stages share. */
#pragma once

#include "handeye/graph_factors.h"

#include <posekeel/handeye_graph.h>

typedef struct {
    pk_reading reading;
    pk_vec3 point; /**< In the camera's frame. */
    pk_mat3 whitener;
    size_t view;
    double weight;
    pk_graph_factor factor;
} pk_graph_sighting;

typedef struct {
    pk_pose3 T_base_hand;
    pk_pose3 T_world_mount;
    size_t first, count; /**< Its sightings. */
} pk_graph_view;

enum {
    /** The columns of the first guess's linear problem: a rotation matrix, a translation, and 1. */
    PK_GUESS_TERMS = 13
};

typedef struct {
    pk_vec3 position; /**< In the world's frame. */
    bool solved;
    pk_graph_marker_rows rows;

    double guess_weight;
    double guess_mean[3][PK_GUESS_TERMS];
} pk_graph_marker;

struct pk_handeye_graph {
    pk_handeye_graph_config config;
    size_t view_count;
    size_t sighting_count;
    pk_graph_view *views;
    pk_graph_sighting *sightings;
    pk_graph_marker *markers;
    double *scratch; /**< One for each sighting. */

    pk_pose3 T_mount_camera;
    pk_graph_inverse inverse;
    double lateral_scale;
    double depth_scale;
};

/** Sets the mounting, the markers and the weights from nothing. There must be a sighting. */
void pk_graph_guess(pk_handeye_graph *graph);

/** Takes the guess to the robust maximum of the likelihood. */
void pk_graph_refine(pk_handeye_graph *graph);
