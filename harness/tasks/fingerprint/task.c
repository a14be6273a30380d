/* The task's descriptor, with its sensors and metrics. */
#include "formats/trajectory.h"
#include "harness/run/trial.h"
#include "harness/tasks/fingerprint/parts.h"
#include "math/pose.h"
#include "math/scalar.h"

#include <math.h>
#include <stdlib.h>

static const option ODOMETER_OPTIONS[] = {
    {"scale_sigma", NUMBER(fingerprint_odometer, scale_sigma, 0, 0.5), DEFAULT(0.15),
     .help = "Of the scale, about 1. The default suits counted steps; wheels have about 0.03."},
    {"noise_m_per_sqrt_m", NUMBER(fingerprint_odometer, noise_m_per_sqrt_m, 0, 1), DEFAULT(0.04),
     .help = "The random error over one metre."},
    {0},
};

static const option SENSOR_OPTIONS[] = {
    {"odometer", GROUP(fingerprint_sensors, odometer, ODOMETER_OPTIONS),
     .help = "Measures travel along the route."},
    {0},
};

enum {
    POSITION_RMSE,
    POSITION_MAX,
    FINAL_ERROR,
    ANEES,
    ODOMETER_SCALE,
    GAIN,
    MISMATCH_SHARE,
    METRIC_COUNT
};

static const metric METRICS[METRIC_COUNT] = {
    [POSITION_RMSE] = {"position_rmse_m", "Position RMSE", METRIC_ERROR, 0,
                       "Root mean square error along the route, at every reading."},
    [POSITION_MAX] = {"position_max_m", "Worst position", METRIC_ERROR, 0,
                      "The largest of those errors."},
    [FINAL_ERROR] = {"final_error_m", "Final error", METRIC_ERROR, 0, "The last of those errors."},
    [ANEES] = {"anees", "ANEES", METRIC_CONSISTENCY, 1,
               "The squared error over the variance claimed for it."},
    [ODOMETER_SCALE] = {"odometer_scale", "Odometer scale", METRIC_DIAGNOSTIC, 0,
                        "True travel over the odometer's, as estimated at the end."},
    [GAIN] = {"gain", "Gain", METRIC_DIAGNOSTIC, 0,
              "The sensor's against the survey's, at the end: a factor, or an offset for a signal "
              "with negative values."},
    [MISMATCH_SHARE] = {"mismatch_share", "Mismatch share", METRIC_DIAGNOSTIC, 0,
                        "The share of the walk on which the signal was unlike the survey's. It "
                        "needs no truth."},
};

static void score_errors(const fingerprint_truth *truth, const fingerprint_estimates *estimates,
                         double *values)
{
    double squares = 0;
    double nees_sum = 0;
    double count = 0;
    for (size_t i = 0; i < estimates->track.count; i++) {
        const pk_fingerprint_estimate *estimate = &estimates->track.items[i].estimate;
        const double error_m = fabs(estimate->distance_m - truth->track.items[i].distance_m);
        if (isnan(error_m)) {
            continue;
        }

        squares += pk_square(error_m);
        nees_sum += pk_square(error_m) / estimate->variance_m2;
        count++;
        values[POSITION_MAX] = fmax(values[POSITION_MAX], error_m);
        values[FINAL_ERROR] = error_m;
    }

    if (count > 0) {
        values[POSITION_RMSE] = sqrt(squares / count);
        values[ANEES] = nees_sum / count;
    }
}

static void score(const trial *finished, size_t which, double *values)
{
    const fingerprint_estimates *estimates = finished->estimators[which].instance.estimates;
    score_errors(finished->source.truth, estimates, values);
    if (!estimates->calibrates) {
        return;
    }

    values[MISMATCH_SHARE] = 0;
    for (size_t i = 0; i < estimates->track.count; i++) {
        const pk_fingerprint_estimate *estimate = &estimates->track.items[i].estimate;
        values[MISMATCH_SHARE] += estimate->mismatch_probability / (double)estimates->track.count;
        values[ODOMETER_SCALE] = estimate->scale;
        values[GAIN] = estimate->gain;
    }
}

static bool write_trajectory(const trial *finished, size_t which, const char *folder, failure *why)
{
    const fingerprint_estimates *estimates = finished->estimators[which].instance.estimates;
    trajectory poses = {0};
    for (size_t i = 0; i < estimates->track.count; i++) {
        const fingerprint_place *place = &estimates->track.items[i];
        const pk_pose2 pose = {place->estimate.distance_m, 0, 0};
        LIST_APPEND(&poses, (stamped_pose){place->stamp, pk_pose3_from_pose2(pose)});
    }

    char *path = format_text("%s/trajectory.tum", folder);
    const bool written = trajectory_write(&poses, path, why);
    free(path);
    free(poses.items);
    return written;
}

const task FINGERPRINT_TASK = {
    .name = "fingerprint",
    .help = "The distance along a surveyed route, from an odometer and light or another signal.",
    .world = &FINGERPRINT_WORLD,
    .recording = &FINGERPRINT_RECORDING,
    .sensors = {SENSOR_OPTIONS, sizeof(fingerprint_sensors)},
    .methods = FINGERPRINT_METHODS,
    .metrics = METRICS,
    .metric_count = METRIC_COUNT,
    .score = score,
    .write = write_trajectory,
    .export_trial = fingerprint_export,
    .presentation = &FINGERPRINT_PRESENTATION,
};
