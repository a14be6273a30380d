/* The task's descriptor, with its metrics. */
#include "formats/trajectory.h"
#include "harness/run/trial.h"
#include "harness/tasks/lidar/metrics.h"
#include "harness/tasks/lidar/options.h"
#include "harness/tasks/lidar/parts.h"
#include "math/pose.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <stdlib.h>

enum {
    POSE_DEGREES_OF_FREEDOM = 3
};

/* Well beyond the error of a step in a reference made by SLAM, which is 3 cm and 0.3 degrees. */
static const double BAD_STEP_M = 0.1;
static const double BAD_STEP_DEG = 2;

static const metric METRICS[LIDAR_METRIC_COUNT] = {
    [LIDAR_POSITION_RMSE] = {"position_rmse_m", "Position RMSE", METRIC_ERROR, 0,
                             "Root mean square distance from the truth, at every scan, with no "
                             "alignment beyond the start."},
    [LIDAR_POSITION_MEAN] = {"position_mean_m", "Mean error", METRIC_DIAGNOSTIC, 0,
                             "The mean of those distances."},
    [LIDAR_POSITION_MAX] = {"position_max_m", "Worst position", METRIC_ERROR, 0,
                            "The largest of those distances."},
    [LIDAR_LAMPS_OFF_RMSE] = {"lamps_off_rmse_m", "RMSE, lamps off", METRIC_PART, 0,
                              "The position RMSE of the trials with the lamps off."},
    [LIDAR_LAMPS_OFF_MEAN] = {"lamps_off_mean_m", "Mean, lamps off", METRIC_PART, 0,
                              "Their mean error."},
    [LIDAR_LAMPS_OFF_MAX] = {"lamps_off_max_m", "Worst, lamps off", METRIC_PART, 0,
                             "Their largest error."},
    [LIDAR_LAMPS_ON_RMSE] = {"lamps_on_rmse_m", "RMSE, lamps on", METRIC_PART, 0,
                             "The position RMSE of the trials with the lamps on."},
    [LIDAR_LAMPS_ON_MEAN] = {"lamps_on_mean_m", "Mean, lamps on", METRIC_PART, 0,
                             "Their mean error."},
    [LIDAR_LAMPS_ON_MAX] = {"lamps_on_max_m", "Worst, lamps on", METRIC_PART, 0,
                            "Their largest error."},
    [LIDAR_HEADING_RMSE] = {"heading_rmse_deg", "Heading RMSE", METRIC_ERROR, 0,
                            "Root mean square heading error."},
    [LIDAR_ANEES] = {"anees", "ANEES", METRIC_CONSISTENCY, POSE_DEGREES_OF_FREEDOM,
                     "The pose's squared error over the variance claimed for it."},
    [LIDAR_BAD_STEP_SHARE] = {"bad_step_share", "Bad steps", METRIC_FAULTS, 0,
                              "The share of steps from one true pose to the next whose estimate "
                              "is off by over 10 cm or 2 degrees."},
    [LIDAR_FAILED_MATCHES] = {"failed_matches", "Failed matches", METRIC_FAULTS, 0,
                              "Scans that the estimator could not match, and said so."},
    [LIDAR_DEGENERATE_SHARE] = {"degenerate_share", "Degenerate share", METRIC_DIAGNOSTIC, 0,
                                "The share of scans that it found to leave a direction "
                                "unconstrained."},
};

static void score_errors(const lidar_truth *truth, const lidar_estimates *estimates, double *values)
{
    double distance_sum = 0;
    double square_sum = 0;
    double heading_sum = 0;
    double nees_sum = 0;
    double count = 0;

    // The first pose is given, not estimated.
    for (size_t i = 1; i < estimates->track.count; i++) {
        if (!truth->track.items[i].known) {
            continue;
        }
        const pk_pose2 actual = truth->track.items[i].pose;
        const pk_pose2_estimate *estimate = &estimates->track.items[i].estimate;
        const pk_pose2 error = pk_pose2_between(estimate->pose, actual);
        const double distance = pk_vec2_norm(pk_pose2_position(error));

        distance_sum += distance;
        square_sum += pk_square(distance);
        heading_sum += pk_square(error.heading);
        nees_sum += pk_pose2_nees(estimate, actual);
        count++;
        values[LIDAR_POSITION_MAX] = fmax(values[LIDAR_POSITION_MAX], distance);
    }

    if (count > 0) {
        values[LIDAR_POSITION_RMSE] = sqrt(square_sum / count);
        values[LIDAR_POSITION_MEAN] = distance_sum / count;
        values[LIDAR_HEADING_RMSE] = pk_degrees(sqrt(heading_sum / count));
        values[LIDAR_ANEES] = nees_sum / count / POSE_DEGREES_OF_FREEDOM;
    }
}

static bool is_bad_step(const lidar_truth *truth, const lidar_estimates *estimates, size_t from,
                        size_t to)
{
    const pk_pose2 actual =
        pk_pose2_between(truth->track.items[from].pose, truth->track.items[to].pose);
    const pk_pose2 estimated = pk_pose2_between(estimates->track.items[from].estimate.pose,
                                                estimates->track.items[to].estimate.pose);
    const pk_pose2 error = pk_pose2_between(actual, estimated);
    return !(pk_vec2_norm(pk_pose2_position(error)) <= BAD_STEP_M &&
             fabs(error.heading) <= pk_radians(BAD_STEP_DEG));
}

static void score_steps(const lidar_truth *truth, const lidar_estimates *estimates, double *values)
{
    size_t known = 0;
    size_t bad = 0;
    size_t previous = 0;
    for (size_t i = 0; i < estimates->track.count; i++) {
        if (truth->track.items[i].known) {
            bad += known > 0 && is_bad_step(truth, estimates, previous, i);
            known++;
            previous = i;
        }
    }

    if (known > 1) {
        values[LIDAR_BAD_STEP_SHARE] = (double)bad / (double)(known - 1);
    }
}

static void score_matches(const lidar_estimates *estimates, double *values)
{
    size_t failed = 0;
    size_t degenerate = 0;
    for (size_t i = 0; i < estimates->track.count; i++) {
        failed += estimates->track.items[i].failed;
        degenerate += estimates->track.items[i].degenerate;
    }

    values[LIDAR_FAILED_MATCHES] = (double)failed;
    values[LIDAR_DEGENERATE_SHARE] = (double)degenerate / (double)estimates->track.count;
}

static void score(const trial *finished, size_t which, double *values)
{
    const lidar_truth *truth = finished->source.truth;
    const lidar_estimates *estimates = finished->estimators[which].instance.estimates;
    score_errors(truth, estimates, values);
    score_steps(truth, estimates, values);
    score_matches(estimates, values);

    if (finished->plan->simulated) {
        const bool lit = truth->lighting == LIDAR_LAMPS_ON;
        values[lit ? LIDAR_LAMPS_ON_RMSE : LIDAR_LAMPS_OFF_RMSE] = values[LIDAR_POSITION_RMSE];
        values[lit ? LIDAR_LAMPS_ON_MEAN : LIDAR_LAMPS_OFF_MEAN] = values[LIDAR_POSITION_MEAN];
        values[lit ? LIDAR_LAMPS_ON_MAX : LIDAR_LAMPS_OFF_MAX] = values[LIDAR_POSITION_MAX];
    }
}

static bool write_trajectory(const trial *finished, size_t which, const char *folder, failure *why)
{
    const lidar_estimates *estimates = finished->estimators[which].instance.estimates;
    trajectory poses = {0};
    for (size_t i = 0; i < estimates->track.count; i++) {
        const lidar_estimated_pose *entry = &estimates->track.items[i];
        LIST_APPEND(&poses,
                    (stamped_pose){entry->stamp, pk_pose3_from_pose2(entry->estimate.pose)});
    }

    char *path = format_text("%s/trajectory.tum", folder);
    const bool written = trajectory_write(&poses, path, why);
    free(path);
    free(poses.items);
    return written;
}

const task LIDAR_TASK = {
    .name = "lidar",
    .help = "A robot with a laser scanner, and perhaps an odometer and a light sensor.",
    .world = &LIDAR_WORLD,
    .recording = &LIDAR_RECORDING,
    .sensors = {LIDAR_SENSOR_OPTIONS, sizeof(lidar_sensors)},
    .methods = LIDAR_METHODS,
    .metrics = METRICS,
    .metric_count = LIDAR_METRIC_COUNT,
    .score = score,
    .write = write_trajectory,
    .export_trial = lidar_export,
    .presentation = &LIDAR_PRESENTATION,
};
