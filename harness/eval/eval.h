/** Comparing an estimated trajectory with the truth: pair the poses, align them, measure. */
#pragma once

#include "formats/trajectory.h"

typedef struct {
    nanoseconds stamp; /**< The estimate's, on the truth's clock. */
    pk_pose3 truth;
    pk_pose3 estimate;
    size_t estimate_index; /**< Where in its trajectory the estimate is. */
} pose_pair;

/** In time order. Free its `items`. */
typedef LIST(pose_pair) pose_pairs;

/**
 * Pairs each pose of the shorter trajectory with the nearest in time of the other, if that is
 * within `max_difference`. `offset` is added to the estimate's stamps.
 */
pose_pairs eval_associate(const trajectory *truth, const trajectory *estimate, nanoseconds offset,
                          nanoseconds max_difference);

/** Says why eval_associate found no pair. Neither trajectory may be empty. */
void eval_explain_no_pairs(const trajectory *truth, const trajectory *estimate, nanoseconds offset,
                           failure *why);

typedef enum {
    ALIGN_NONE,
    ALIGN_SE3,
    ALIGN_SIM3,
    ALIGN_YAW, /**< A shift, and a turn about z. */
} alignment_kind;

/** truth = T_truth_estimate * (scale * estimate) */
typedef struct {
    pk_pose3 T_truth_estimate;
    double scale;
    bool used_orientations; /**< The positions left a rotation free, as a straight path does. */
} alignment;

/** Moves the estimates to fit the true positions best. Fails if the pairs cannot determine how. */
bool eval_align(pose_pairs *pairs, alignment_kind kind, alignment *applied, failure *why);

/** Of no values, every statistic is NaN. */
typedef struct {
    double rmse, mean, median, std, min, max, sse;
} error_statistics;

typedef struct {
    size_t count;
    error_statistics translation_m;
    error_statistics rotation_deg;
} pose_errors;

/** The absolute pose error (APE) of each pair. */
pose_errors eval_absolute_errors(const pose_pairs *pairs);

/** The relative pose error (RPE) of the motions from pair 0 to `step`, `step` to 2 `step`, ... */
pose_errors eval_relative_errors(const pose_pairs *pairs, size_t step);

/** The true motion from one pair to another, undone from the estimated one. */
pk_pose3 eval_motion_error(const pose_pair *from, const pose_pair *to);

/** Each ANEES is a sum of NEES over its degrees of freedom: 1 if honest, NaN if there are none. */
typedef struct {
    size_t count;              /**< Of the pairs whose covariance is not all zero. */
    double degrees_of_freedom; /**< Their mean number of axes with a variance. */
    double anees, position_anees, orientation_anees;
} consistency;

/** Of pairs that `applied` has moved. The covariances are the estimate's, as they were read. */
consistency eval_consistency(const pose_pairs *pairs, const covariance_list *covariances,
                             const alignment *applied);
