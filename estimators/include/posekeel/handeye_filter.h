/**
 * Online hand-eye calibration from views of markers whose positions are unknown. The filter
 * notices when the camera or the target has been knocked, and starts again from its last answer.
 */
#pragma once

#include <posekeel/handeye_inputs.h>
#include <posekeel/status.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/** An instance serves one thread at a time. */
typedef struct pk_handeye_filter pk_handeye_filter;

typedef enum {
    PK_HANDEYE_EKF,
    PK_HANDEYE_IEKF,
    PK_HANDEYE_UKF,
    PK_HANDEYE_SUM_OF_GAUSSIANS, /**< Takes any rotation of the camera as equally likely. */
} pk_handeye_filter_method;

typedef struct {
    pk_handeye_filter_method method;
    pk_handeye_setup setup;
    size_t max_markers;         /**< Ids lie below this, which is at most 64. */
    pk_pose3 T_mount_camera;    /**< A rough guess. */
    double translation_sigma_m; /**< Of the guess along each axis, and of a bump. */
    double rotation_sigma_rad;  /**< Of the guess about each axis, and of a bump. */
    double hand_sigma_m;   /**< Error of the hand's reported position on each axis; may be 0. */
    double hand_sigma_rad; /**< The same for its rotation. */
    bool detect_bumps;     /**< If not, views that do not fit are only ever left out. */
} pk_handeye_filter_config;

typedef struct {
    pk_pose3_estimate T_mount_camera;
    size_t used;       /**< Sightings of this view that corrected the estimate. */
    size_t rejected;   /**< Those that did not fit. A marker's first sighting is neither. */
    double nis;        /**< Normalised innovation squared, with 3 * used degrees of freedom. */
    bool bumped;       /**< This view made the filter start again. */
    size_t hypotheses; /**< More than 1 while the sum of Gaussians is still searching. */
} pk_handeye_filter_result;

pk_handeye_filter_config pk_handeye_filter_defaults(void);
pk_status pk_handeye_filter_create(const pk_handeye_filter_config *config,
                                   pk_handeye_filter **filter);

/**
 * A view names each marker at most once, in front of the camera, and may be empty. PK_FULL if an id
 * is too large; PK_SINGULAR if a sighting's covariance is not positive definite.
 */
pk_status pk_handeye_filter_update(pk_handeye_filter *filter, const pk_handeye_view *view,
                                   pk_handeye_filter_result *result);

/**
 * A marker in the frame that holds the target: the base, or the hand for PK_EYE_TO_HAND.
 * PK_UNDETERMINED if it has not been seen since the last bump.
 */
pk_status pk_handeye_filter_marker(const pk_handeye_filter *filter, size_t id, pk_vec3 *position,
                                   pk_mat3 *covariance);

/** Accepts NULL. */
void pk_handeye_filter_destroy(pk_handeye_filter *filter);

#ifdef __cplusplus
}
#endif
