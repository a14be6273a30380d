/** The estimators' answers, and their errors against the number of poses. */
#include "harness/figures/ranks.h"
#include "harness/tasks/handeye/draw.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "viz/plot.h"

#include <stdlib.h>

/** Leaves room for the dots at the last pose. */
static const double POSE_AXIS_HEADROOM = 1.025;

const pk_pose3_estimate *handeye_answer_at(const trial *run, size_t which, size_t stop)
{
    // The track of an estimator that failed ends early.
    const handeye_estimates *estimates = run->estimators[which].instance.estimates;
    const bool exists = stop < estimates->track.count && estimates->track.items[stop].determined;
    return exists ? &estimates->track.items[stop].T_mount_camera : NULL;
}

const pk_pose3_estimate *handeye_latest_answer(const trial *run, size_t which)
{
    const handeye_truth *truth = run->source.truth;
    return truth->stops.count > 0 ? handeye_answer_at(run, which, truth->stops.count - 1) : NULL;
}

const pk_pose3_estimate *handeye_leading_answer(const trial *run, size_t *which)
{
    for (size_t rank = 0; rank < run->estimator_count; rank++) {
        *which = estimator_of_rank(run->plan, rank);
        const pk_pose3_estimate *answer = handeye_latest_answer(run, *which);
        if (answer != NULL) {
            return answer;
        }
    }
    return NULL;
}

bool handeye_has_bound(const handeye_truth *truth)
{
    for (size_t i = 0; i < truth->stops.count; i++) {
        if (isfinite(truth->stops.items[i].bound_m)) {
            return true;
        }
    }
    return false;
}

static double display_scale(pose_part part)
{
    return part == PART_TRANSLATION ? MILLIMETRES_PER_METRE : pk_degrees(1);
}

part_error handeye_error_at(const trial *run, size_t which, size_t stop, pose_part part)
{
    const handeye_truth *truth = run->source.truth;
    const pk_pose3_estimate *answer = handeye_answer_at(run, which, stop);
    part_error result = {{NAN, NAN, NAN}, {NAN, NAN, NAN}, NAN, NAN};
    if (answer == NULL) {
        return result;
    }

    const int first = part == PART_TRANSLATION ? 0 : 3;
    for (int axis = 0; axis < 3; axis++) {
        result.sigma[axis] =
            display_scale(part) * sqrt(answer->covariance.m[first + axis][first + axis]);
    }
    result.total_sigma = hypot(result.sigma[0], hypot(result.sigma[1], result.sigma[2]));
    if (!truth->mounting_known) {
        return result;
    }

    const pk_pose3 miss = pk_pose3_between(answer->pose, truth->stops.items[stop].T_mount_camera);
    const pk_vec3 error =
        pk_vec3_scale(part == PART_TRANSLATION ? miss.translation : pk_quat_log(miss.rotation),
                      display_scale(part));
    result.error[0] = error.x;
    result.error[1] = error.y;
    result.error[2] = error.z;
    result.total_error = pk_vec3_norm(error);
    return result;
}

/** A curve for an estimator that answers as it goes; a dot for one that answers at the end. */
static void add_estimator(plot *chart, const trial *run, size_t which, const char *name,
                          const double *poses, const double *values)
{
    const handeye_truth *truth = run->source.truth;
    const handeye_estimates *estimates = run->estimators[which].instance.estimates;
    if (estimates->online) {
        plot_line(chart, name, truth->stops.count, poses, values,
                  estimator_pen(run->plan, which, 1.5));
    } else {
        plot_points(chart, name, truth->stops.count, poses, values,
                    estimator_colour(run->plan, which));
    }
}

void handeye_draw_history(const trial *run, pose_part part, bool with_legend, draw_list *list,
                          draw_rect area)
{
    static const char *const labels[][2] = {
        [PART_TRANSLATION] = {"Claimed σ of translation (mm)", "Translation error (mm)"},
        [PART_ROTATION] = {"Claimed σ of rotation (deg)", "Rotation error (deg)"},
    };
    const handeye_truth *truth = run->source.truth;
    const handeye_briefing *briefing = run->source.briefing;
    const size_t count = truth->stops.count;
    plot *chart = plot_create(
        (plot_axis){.label = "poses", .high = POSE_AXIS_HEADROOM * (double)briefing->stop_count},
        (plot_axis){.label = labels[part][truth->mounting_known], .logarithmic = true});

    double *poses = allocate(2 * count, sizeof *poses);
    double *values = poses + count;
    for (size_t i = 0; i < count; i++) {
        const handeye_stop *stop = &truth->stops.items[i];
        poses[i] = (double)(i + 1);
        values[i] =
            display_scale(part) * (part == PART_TRANSLATION ? stop->bound_m : stop->bound_rad);
        if (stop->bumped && (i == 0 || !stop[-1].bumped)) {
            plot_zone(chart, with_legend ? "camera bumped" : NULL, poses[i] - 1, poses[i],
                      colour_faded(palette_sensor, 0.2));
        }
    }
    if (handeye_has_bound(truth)) {
        plot_line(chart, with_legend ? "Cramér-Rao bound" : NULL, count, poses, values,
                  (draw_pen){palette_truth, 1.5, 2});
    }

    for (size_t rank = run->estimator_count; rank-- > 0;) {
        const size_t which = estimator_of_rank(run->plan, rank);
        for (size_t i = 0; i < count; i++) {
            const part_error at_stop = handeye_error_at(run, which, i, part);
            values[i] = truth->mounting_known ? at_stop.total_error : at_stop.total_sigma;
        }
        add_estimator(chart, run, which, with_legend ? run->estimators[which].choice->name : NULL,
                      poses, values);
    }
    plot_draw(chart, list, area);

    plot_destroy(chart);
    free(poses);
}
