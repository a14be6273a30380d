/* The task's descriptor, with its metrics. */
#include "formats/trajectory.h"
#include "harness/run/trial.h"
#include "harness/tasks/localization/options.h"
#include "harness/tasks/localization/parts.h"
#include "math/pose.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <stdlib.h>

enum {
    POSITION_RMSE,
    POSITION_MAX,
    FINAL_ERROR,
    HEADING_RMSE,
    ANEES,
    ANIS,
    INNOVATION_NLL,
    REJECTED,
    REJECTED_SHARE,
    FOUND,
    TIME_TO_FIND,
    METRIC_COUNT
};

enum {
    POSE_DEGREES_OF_FREEDOM = 3
};

static const metric METRICS[METRIC_COUNT] = {
    [POSITION_RMSE] = {"position_rmse_m", "Position RMSE", METRIC_ERROR, 0,
                       "Root mean square distance from the truth, every 0.1 s, with no alignment."},
    [POSITION_MAX] = {"position_max_m", "Worst position", METRIC_ERROR, 0,
                      "The largest of those distances."},
    [FINAL_ERROR] = {"final_error_m", "Final error", METRIC_ERROR, 0,
                     "The last of those distances."},
    [HEADING_RMSE] = {"heading_rmse_deg", "Heading RMSE", METRIC_ERROR, 0,
                      "Root mean square heading error."},
    [ANEES] = {"anees", "ANEES", METRIC_CONSISTENCY, POSE_DEGREES_OF_FREEDOM,
               "The pose's squared error over the variance claimed for it."},
    [ANIS] = {"anis", "ANIS", METRIC_CONSISTENCY, 0,
              "The same for the innovations of accepted observations. It needs no truth."},
    [INNOVATION_NLL] = {"innovation_nll", "Innovation NLL", METRIC_MISFIT, 0,
                        "The mean negative log-likelihood of all observations, rejected or not, "
                        "allowing for 1% of clutter. Lower is better. It needs no truth."},
    [REJECTED] = {"rejected", "Rejected", METRIC_DIAGNOSTIC, 0,
                  "Observations that were too far from their prediction, or matched nothing."},
    [REJECTED_SHARE] = {"rejected_share", "Rejected share", METRIC_DIAGNOSTIC, 0,
                        "Their share of all observations."},
    [FOUND] = {"found", "Found", METRIC_DIAGNOSTIC, 0,
               "From an unknown start: 1 if the search settled on one place, else 0."},
    [TIME_TO_FIND] = {"time_to_find_s", "Time to find", METRIC_ERROR, 0,
                      "How long the search took; the whole trial if it never settled."},
};

static void score_errors(const localization_truth *truth, const localization_estimates *estimates,
                         size_t first, double *values)
{
    double position_sum = 0;
    double heading_sum = 0;
    double nees_sum = 0;
    double count = 0;
    for (size_t i = first; i < estimates->track.count; i++) {
        if (!truth->track.items[i].known) {
            continue;
        }
        const pk_pose2 actual = truth->track.items[i].pose;
        const pk_pose2_estimate *estimate = &estimates->track.items[i].estimate;
        const pk_pose2 error = pk_pose2_between(estimate->pose, actual);
        const double distance = pk_vec2_norm(pk_pose2_position(error));

        position_sum += pk_square(distance);
        heading_sum += pk_square(error.heading);
        nees_sum += pk_pose2_nees(estimate, actual);
        count++;
        values[POSITION_MAX] = fmax(values[POSITION_MAX], distance);
        values[FINAL_ERROR] = distance;
    }

    if (count > 0) {
        values[POSITION_RMSE] = sqrt(position_sum / count);
        values[HEADING_RMSE] = pk_degrees(sqrt(heading_sum / count));
        values[ANEES] = nees_sum / count / POSE_DEGREES_OF_FREEDOM;
    }
}

static void score_innovations(const innovation_tally *tally, double *values)
{
    const size_t unused = tally->rejected + tally->unmatched;
    if (tally->accepted > 0) {
        values[ANIS] = tally->nis_sum / (double)tally->degrees_of_freedom;
    }
    if (tally->accepted + unused > 0) {
        values[INNOVATION_NLL] = -tally->log_likelihood_sum / (double)(tally->accepted + unused);
        values[REJECTED] = (double)unused;
        values[REJECTED_SHARE] = (double)unused / (double)(tally->accepted + unused);
    }
}

static void score(const trial *finished, size_t which, double *values)
{
    const localization_estimates *estimates = finished->estimators[which].instance.estimates;
    const estimated_pose *track = estimates->track.items;
    size_t searching = 0;
    while (searching < estimates->track.count && !track[searching].found) {
        searching++;
    }

    // Errors count from when the robot is found. If it never is, its best guesses count.
    const bool found = searching < estimates->track.count;
    score_errors(finished->source.truth, estimates, found ? searching : 0, values);
    score_innovations(&estimates->innovations, values);
    if (!finished->plan->simulated && values[REJECTED_SHARE] > MOSTLY_REJECTED) {
        warn_user("%s rejected %.0f%% of the observations; check their units, the map, the start "
                  "and the noise in \"sensors\"",
                  finished->estimators[which].choice->name, 100 * values[REJECTED_SHARE]);
    }
    if (searching > 0) {
        values[FOUND] = found;
        values[TIME_TO_FIND] =
            to_seconds(track[found ? searching : searching - 1].stamp - track[0].stamp);
    }
}

static bool write_estimates(const trial *finished, size_t which, const char *folder, failure *why)
{
    const localization_estimates *estimates = finished->estimators[which].instance.estimates;
    trajectory poses = {0};
    for (size_t i = 0; i < estimates->track.count; i++) {
        const estimated_pose *entry = &estimates->track.items[i];
        LIST_APPEND(&poses,
                    (stamped_pose){entry->stamp, pk_pose3_from_pose2(entry->estimate.pose)});
    }

    char *path = format_text("%s/trajectory.tum", folder);
    const bool written = trajectory_write(&poses, path, why);
    free(path);
    free(poses.items);
    return written && accelerator_write_trace(&estimates->trace, folder, why);
}

const task LOCALIZATION_TASK = {
    .name = "localization",
    .help = "A wheeled robot on a known map of walls or landmarks.",
    .world = &LOCALIZATION_WORLD,
    .recording = &LOCALIZATION_RECORDING,
    .sensors = {LOCALIZATION_SENSOR_OPTIONS, sizeof(localization_sensors)},
    .methods = LOCALIZATION_METHODS,
    .metrics = METRICS,
    .metric_count = METRIC_COUNT,
    .score = score,
    .write = write_estimates,
    .export_trial = localization_export,
    .presentation = &LOCALIZATION_PRESENTATION,
};
