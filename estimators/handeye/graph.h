/** The inside of the factor graph, which its stages share. */
#pragma once

#include "handeye/graph_factors.h"

#include <posekeel/handeye_graph.h>

enum {
    PK_GRAPH_MAX_MARKERS = 256
};

/** In metres or radians. An answer less sure than this along some direction is no calibration. */
#define PK_GRAPH_MAX_SIGMA 0.05

typedef struct {
    pk_reading reading;
    pk_vec3 point; /**< In the camera's frame. */
    pk_mat3 whitener;
    size_t view;
    double weight;
    double leverage[3]; /**< Each row's variance under the fit, over that of its noise. */
    pk_graph_factor factor;
} pk_graph_sighting;

typedef struct {
    pk_pose3 T_base_hand;
    pk_pose3 T_world_mount;
    size_t first, count; /**< Its sightings. */

    double hand_error[6]; /**< The true pose is T_base_hand exp(this). */
    double redundancy[6]; /**< The share of each part's variance that the sightings reveal. */
} pk_graph_view;

enum {
    /** The columns of the first guess's linear problem: a rotation matrix, a translation, and 1. */
    PK_GUESS_TERMS = 13
};

typedef struct {
    pk_vec3 position; /**< In the world's frame. */
    pk_mat3 covariance;
    bool solved;
    pk_graph_marker_rows rows;

    double guess_weight;
    double guess_mean[3][PK_GUESS_TERMS];
} pk_graph_marker;

/** The workspace of graph_joint.h, for n shared unknowns of which m are the target's. */
typedef struct {
    size_t unknowns;
    double *information;    /**< n x n, lower triangle */
    double *covariance;     /**< n x n */
    double *target_inverse; /**< m x m: the target's covariance, given the mounting. */
    double *following;      /**< n x 6: the best step that goes with a step of the mounting. */
    double *gradient;       /**< n */
    double *step;           /**< n */
    double *coupling;       /**< 6 n of scratch */
    double *gain;           /**< 6 n of scratch */
} pk_graph_joint;

struct pk_handeye_graph {
    pk_handeye_graph_config config;
    size_t view_count;
    size_t sighting_count;
    pk_graph_view *views;
    pk_graph_sighting *sightings;
    pk_graph_marker *markers;
    double *scratch; /**< One for each sighting. */
    pk_vec3 layout[PK_GRAPH_MAX_MARKERS];
    pk_graph_joint joint;

    pk_pose3 T_mount_camera;
    pk_graph_inverse inverse;
    double lateral_scale;
    double depth_scale;
    double hand_sigmas[2]; /**< In metres, and in radians. */
    bool rigid;            /**< The markers move as one board. */

    double memory[];
};

/** Sets the mounting, the markers and the weights from nothing. There must be a sighting. */
void pk_graph_guess(pk_handeye_graph *graph);

/** Takes the guess to the robust maximum of the likelihood. */
void pk_graph_refine(pk_handeye_graph *graph);
