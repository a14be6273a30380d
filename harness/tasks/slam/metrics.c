#include "harness/tasks/slam/metrics.h"

#include "harness/eval/eval.h"
#include "harness/run/trial.h"
#include "harness/tasks/slam/slam.h"
#include "math/pose.h"

#include <stdlib.h>

enum {
    POSE_DEGREES_OF_FREEDOM = 6,
    PARTS_OF_A_RUN = 5,
};

const metric SLAM_METRICS[SLAM_METRIC_COUNT] = {
    [SLAM_POSITION_RMSE] = {"position_rmse_m", "Position RMSE", METRIC_ERROR, 0,
                            "Root mean square distance from the truth: with no alignment in a "
                            "world, and with the first poses aligned on a recording."},
    [SLAM_ALIGNED_RMSE] = {"aligned_position_rmse_m", "Aligned RMSE", METRIC_ERROR, 0,
                           "The same after the rigid motion that fits best: TUM's absolute "
                           "trajectory error."},
    [SLAM_ROTATION_RMSE] = {"rotation_rmse_deg", "Rotation RMSE", METRIC_ERROR, 0,
                            "Root mean square angle from the truth, with the first poses aligned."},
    [SLAM_ANEES] = {"anees", "ANEES", METRIC_CONSISTENCY, POSE_DEGREES_OF_FREEDOM,
                    "The pose's squared error over the variance claimed for it."},
    [SLAM_ERROR_GROWTH] = {"error_growth", "Error growth", METRIC_DIAGNOSTIC, 0,
                           "The position RMSE of the run's last fifth over that of its first."},
    [SLAM_LANDMARKS_PEAK] = {"landmarks_peak", "Peak landmarks", METRIC_DIAGNOSTIC, 0,
                             "The most landmarks that the map held after any frame."},
    [SLAM_LANDMARKS_UNBOUNDED] = {"landmarks_unbounded", "Without a budget", METRIC_DIAGNOSTIC, 0,
                                  "The most landmarks that a map without a budget would hold."},
    [SLAM_TURNED_AWAY] = {"turned_away", "Turned away", METRIC_DIAGNOSTIC, 0,
                          "New features that the paper's method had no room for."},
    [SLAM_REJECTED_SHARE] =
        {"rejected_share", "Rejected share", METRIC_DIAGNOSTIC, 0,
         "Of the features that looked like a landmark, those that did not fit."},
    [SLAM_LOST_FRAMES] = {"lost_frames", "Lost frames", METRIC_FAULTS, 0,
                          "Frames whose pose the estimator could not tie to its map, and said so."},
};

/*
 * T_truth_map, which makes the first poses agree. A loaded map leaves the estimator lost at first,
 * so the first pose is the first that it stands by.
 */
static pk_pose3 first_pose_alignment(const slam_truth *truth, const slam_estimates *estimates)
{
    for (size_t i = 0; i < estimates->track.count; i++) {
        const pk_slam_result *result = &estimates->track.items[i].result;
        if (truth->track.items[i].known && !result->lost) {
            return pk_pose3_compose(truth->track.items[i].pose,
                                    pk_pose3_inverse(result->estimate.pose));
        }
    }
    return pk_pose3_identity();
}

/* Pairs the frames that have truth, and returns their ANEES. */
static double pair_poses(const slam_truth *truth, const slam_estimates *estimates,
                         pk_pose3 T_truth_map, pk_pose3 T_robot_scored, pose_pairs *pairs)
{
    double nees_sum = 0;
    double nees_count = 0;
    for (size_t i = 0; i < estimates->track.count; i++) {
        const slam_true_pose *actual = &truth->track.items[i];
        if (!actual->known) {
            continue;
        }
        pk_pose3_estimate estimate = estimates->track.items[i].result.estimate;
        estimate.pose = pk_pose3_compose(T_truth_map, estimate.pose);
        LIST_APPEND(pairs,
                    (pose_pair){.stamp = actual->stamp,
                                .truth = pk_pose3_compose(actual->pose, T_robot_scored),
                                .estimate = pk_pose3_compose(estimate.pose, T_robot_scored)});

        // The start is exact, so the covariance is singular until the robot has moved.
        const double nees = pk_pose3_nees(&estimate, actual->pose);
        if (i > 0 && !isnan(nees)) {
            nees_sum += nees;
            nees_count++;
        }
    }
    return nees_count > 0 ? nees_sum / nees_count / POSE_DEGREES_OF_FREEDOM : NAN;
}

static double error_growth(const pose_pairs *pairs)
{
    const size_t length = pairs->count / PARTS_OF_A_RUN;
    const pose_pairs first = {pairs->items, length, length};
    const pose_pairs last = {pairs->items + pairs->count - length, length, length};
    const double early_m = eval_absolute_errors(&first).translation_m.rmse;
    return length > 1 && early_m > 0 ? eval_absolute_errors(&last).translation_m.rmse / early_m
                                     : NAN;
}

static void score_errors(pose_pairs *pairs, double *values)
{
    const pose_errors errors = eval_absolute_errors(pairs);
    values[SLAM_POSITION_RMSE] = errors.translation_m.rmse;
    values[SLAM_ROTATION_RMSE] = errors.rotation_deg.rmse;
    values[SLAM_ERROR_GROWTH] = error_growth(pairs);

    alignment applied;
    failure undetermined;
    if (eval_align(pairs, ALIGN_SE3, &applied, &undetermined)) {
        values[SLAM_ALIGNED_RMSE] = eval_absolute_errors(pairs).translation_m.rmse;
    }
}

static void score_map(const slam_estimates *estimates, double *values)
{
    double rejected = 0;
    double recognised = 0;
    values[SLAM_TURNED_AWAY] = 0;
    values[SLAM_LOST_FRAMES] = 0;
    for (size_t i = 0; i < estimates->track.count; i++) {
        const pk_slam_result *result = &estimates->track.items[i].result;
        values[SLAM_LANDMARKS_PEAK] =
            fmax(values[SLAM_LANDMARKS_PEAK], (double)result->landmark_count);
        values[SLAM_LANDMARKS_UNBOUNDED] = (double)result->unbounded_count;
        values[SLAM_TURNED_AWAY] += (double)result->turned_away;
        values[SLAM_LOST_FRAMES] += result->lost;
        rejected += (double)result->rejected;
        recognised += (double)(result->rejected + result->matched);
    }
    values[SLAM_REJECTED_SHARE] = recognised > 0 ? rejected / recognised : NAN;
}

pk_pose3 slam_reported_frame(const trial *finished)
{
    const slam_briefing *briefing = finished->source.briefing;
    const slam_truth *truth = finished->source.truth;
    return truth->scores_camera ? briefing->T_robot_camera : pk_pose3_identity();
}

static void warn_if_mostly_lost(const trial *finished, size_t which, double lost_frames)
{
    const slam_estimates *estimates = finished->estimators[which].instance.estimates;
    if (2 * lost_frames > (double)estimates->track.count) {
        warn_user("%s was lost in %.0f of %zu frames; check the camera's settings, above all "
                  "depth_units_per_m, and that a given map is of this place",
                  finished->estimators[which].choice->name, lost_frames, estimates->track.count);
    }
}

void slam_score(const trial *finished, size_t which, double *values)
{
    const slam_truth *truth = finished->source.truth;
    const slam_estimates *estimates = finished->estimators[which].instance.estimates;
    const bool recorded = !finished->plan->simulated;
    const pk_pose3 T_truth_map =
        recorded ? first_pose_alignment(truth, estimates) : pk_pose3_identity();

    pose_pairs pairs = {0};
    values[SLAM_ANEES] =
        pair_poses(truth, estimates, T_truth_map, slam_reported_frame(finished), &pairs);
    if (pairs.count > 0) {
        score_errors(&pairs, values);
    }
    free(pairs.items);

    if (estimates->slam != NULL) {
        score_map(estimates, values);
        warn_if_mostly_lost(finished, which, values[SLAM_LOST_FRAMES]);
    }
}
