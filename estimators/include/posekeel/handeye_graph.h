/**
 * Hand-eye calibration from all views of markers at once: robust maximum likelihood over the
 * camera's mounting, the markers' positions, an error in each of the robot's poses, and the noise
 * levels. It needs no guess.
 */
#pragma once

#include <posekeel/handeye_inputs.h>
#include <posekeel/status.h>

#ifdef __cplusplus
extern "C" {
#endif

/** An instance serves one thread at a time. */
typedef struct pk_handeye_graph pk_handeye_graph;

typedef struct {
    pk_handeye_setup setup;
    size_t max_views;   /**< At most 100,000. */
    size_t max_markers; /**< Ids lie below this, which is at most 256. */

    /** Null, or each id's exact position in any one frame of a rigid board. It is copied. */
    const pk_vec3 *layout;
} pk_handeye_graph_config;

typedef struct {
    pk_pose3_estimate T_mount_camera;
    double lateral_scale;  /**< Noise across the line of sight, over what the sightings claim. */
    double depth_scale;    /**< The same along it. */
    double hand_sigma_m;   /**< Error of the hand's reported position, along each axis. */
    double hand_sigma_rad; /**< Error of its reported rotation, about each axis. */
    size_t used;           /**< Sightings. */
    size_t outliers;       /**< Sightings that were left out. */

    /** Unit motions of the camera, in the mount's frame, that the views cannot tell from none. */
    size_t free_count;
    pk_twist3 free_directions[6];
} pk_handeye_graph_result;

pk_handeye_graph_config pk_handeye_graph_defaults(void);
pk_status pk_handeye_graph_create(const pk_handeye_graph_config *config, pk_handeye_graph **graph);

/**
 * Copies a view, which names each marker at most once, in front of the camera. PK_FULL if there are
 * too many views or an id is too large; PK_SINGULAR if a covariance is not positive definite.
 */
pk_status pk_handeye_graph_add_view(pk_handeye_graph *graph, const pk_handeye_view *view);

/**
 * Solves afresh, in time linear in the sightings. PK_UNDETERMINED if any direction is free: the
 * result is then still written, with a large covariance along those directions.
 */
pk_status pk_handeye_graph_solve(pk_handeye_graph *graph, pk_handeye_graph_result *result);

/**
 * A marker as of the last solve, in the frame that holds the target: the base, or the hand for
 * PK_EYE_TO_HAND. PK_UNDETERMINED if that solve used no sighting of it.
 */
pk_status pk_handeye_graph_marker(const pk_handeye_graph *graph, size_t id, pk_vec3 *position,
                                  pk_mat3 *covariance);

/** Accepts NULL. */
void pk_handeye_graph_destroy(pk_handeye_graph *graph);

#ifdef __cplusplus
}
#endif
