/** Errors and counts against time. */
#include "harness/figures/ranks.h"
#include "harness/tasks/slam/draw.h"
#include "math/mat3.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "viz/plot.h"

#include <stdlib.h>

/** A curve of counts has at most this many points, each the mean of some frames. */
enum {
    MOST_COUNT_POINTS = 240
};

static const colour LOST_SHADE = {225, 50, 60, 80};

/** A shorter loss is widened to this share of the time axis, so that it shows. */
static const double NARROWEST_LOSS = 0.003;

/** The block for translation or for rotation, along the map's axes. */
static pk_mat3 map_covariance(const pk_pose3_estimate *estimate, bool is_rotation)
{
    const int first = is_rotation ? 3 : 0;
    pk_mat3 block;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            block.m[row][column] = estimate->covariance.m[first + row][first + column];
        }
    }
    return pk_mat3_propagate(pk_quat_to_matrix(estimate->pose.rotation), block);
}

static pk_vec3 map_error(pk_pose3 estimate, pk_pose3 truth, bool is_rotation)
{
    return is_rotation
               ? pk_quat_log(pk_quat_multiply(estimate.rotation, pk_quat_inverse(truth.rotation)))
               : pk_vec3_subtract(estimate.translation, truth.translation);
}

static error_sample sample_pose(const error_series *series, size_t which, size_t frame)
{
    const nanoseconds stamp = slam_stamp_at(series->run, frame);
    const pk_slam_result *result = slam_result_at(series->run, which, frame);
    if (result == NULL) {
        return (error_sample){stamp, NAN, NAN};
    }

    const int component = series->component;
    const bool is_rotation = component >= SLAM_ABOUT_X && component != SLAM_POSITION;
    const double scale = is_rotation ? pk_degrees(1) : 1;
    const pk_mat3 spread = map_covariance(&result->estimate, is_rotation);

    const pk_pose3 *truth = slam_pose_at(series->run, TRACK_OF_TRUTH, frame);
    const pk_vec3 miss = truth != NULL ? map_error(result->estimate.pose, *truth, is_rotation)
                                       : (pk_vec3){NAN, NAN, NAN};
    if (component >= SLAM_POSITION) {
        return (error_sample){stamp, scale * pk_vec3_norm(miss),
                              scale * sqrt(spread.m[0][0] + spread.m[1][1] + spread.m[2][2])};
    }

    const int axis = component % 3;
    const double misses[] = {miss.x, miss.y, miss.z};
    return (error_sample){stamp, scale * misses[axis], scale * sqrt(spread.m[axis][axis])};
}

error_series slam_errors(const trial *run, slam_component component)
{
    static const char *const labels[] = {
        [SLAM_X] = "x (m)",
        [SLAM_Y] = "y (m)",
        [SLAM_Z] = "z (m)",
        [SLAM_ABOUT_X] = "About x (deg)",
        [SLAM_ABOUT_Y] = "About y (deg)",
        [SLAM_ABOUT_Z] = "About z (deg)",
        [SLAM_POSITION] = "Position error (m)",
        [SLAM_ROTATION] = "Rotation error (deg)",
    };
    return (error_series){run,  labels[component], slam_frame_count(run), sample_pose,
                          NULL, (int)component};
}

void slam_draw_history(const trial *run, slam_component component, bool with_legend,
                       draw_list *list, draw_rect area)
{
    const bool has_truth = slam_has_truth(run);
    error_series series = slam_errors(run, component);
    if (!has_truth) {
        series.label =
            component == SLAM_POSITION ? "Claimed position σ (m)" : "Claimed rotation σ (deg)";
    }
    draw_error_history(&series, has_truth ? HISTORY_OF_ERROR : HISTORY_OF_SIGMA, with_legend, list,
                       area);
}

static double elapsed_s(const trial *run, size_t frame)
{
    return to_seconds(slam_stamp_at(run, frame) - run->source.start);
}

static plot *create_count_plot(const trial *run, plot_axis counts)
{
    const double duration_s = to_seconds(run->source.end - run->source.start);
    return plot_create((plot_axis){.label = "time (s)", .high = duration_s}, counts);
}

static double count_kept(const pk_slam_result *result)
{
    return (double)result->landmark_count;
}

static double count_unbounded(const pk_slam_result *result)
{
    return (double)result->unbounded_count;
}

static double count_matched(const pk_slam_result *result)
{
    return (double)result->matched;
}

static double count_rejected(const pk_slam_result *result)
{
    return (double)result->rejected;
}

static void plot_count(plot *chart, const trial *run, size_t which,
                       double (*count_of)(const pk_slam_result *), const char *name, draw_pen pen)
{
    const size_t frames = slam_frame_count(run);
    const size_t span = 1 + frames / MOST_COUNT_POINTS;
    double time_s[MOST_COUNT_POINTS] = {0};
    double means[MOST_COUNT_POINTS] = {0};

    for (size_t frame = 0; frame < frames / span * span; frame++) {
        const pk_slam_result *result = slam_result_at(run, which, frame);
        time_s[frame / span] += elapsed_s(run, frame) / (double)span;
        means[frame / span] += result != NULL ? count_of(result) / (double)span : NAN;
    }
    plot_line(chart, name, frames / span, time_s, means, pen);
}

void slam_draw_landmark_counts(const trial *run, bool with_legend, draw_list *list, draw_rect area)
{
    plot *chart = create_count_plot(run, (plot_axis){.label = "Landmarks", .logarithmic = true});
    plot_count(chart, run, slam_leader(run), count_unbounded, "without a budget",
               (draw_pen){palette_muted, 1.5, 2});

    for (size_t rank = run->estimator_count; rank-- > 0;) {
        const size_t which = estimator_of_rank(run->plan, rank);
        if (slam_keeps_map(run, which)) {
            plot_count(chart, run, which, count_kept,
                       with_legend ? run->estimators[which].choice->name : NULL,
                       estimator_pen(run->plan, which, 1.5));
        }
    }
    plot_draw(chart, list, area);
    plot_destroy(chart);
}

static bool is_lost(const trial *run, size_t which, size_t frame)
{
    const pk_slam_result *result =
        frame < slam_frame_count(run) ? slam_result_at(run, which, frame) : NULL;
    return result != NULL && result->lost;
}

static void plot_lost(plot *chart, const trial *run, size_t which)
{
    const double least_s = NARROWEST_LOSS * to_seconds(run->source.end - run->source.start);
    const char *name = "lost";
    for (size_t frame = 0; frame < slam_frame_count(run); frame++) {
        if (!is_lost(run, which, frame)) {
            continue;
        }

        const double from_s = elapsed_s(run, frame > 0 ? frame - 1 : 0);
        while (is_lost(run, which, frame + 1)) {
            frame++;
        }
        plot_zone(chart, name, from_s, fmax(elapsed_s(run, frame), from_s + least_s), LOST_SHADE);
        name = NULL;
    }
}

void slam_draw_tracking(const trial *run, size_t which, draw_list *list, draw_rect area)
{
    plot *chart = create_count_plot(run, (plot_axis){.label = "Features a frame"});
    plot_lost(chart, run, which);
    plot_count(chart, run, which, count_rejected, "rejected", (draw_pen){palette_muted, 1, 0});
    plot_count(chart, run, which, count_matched, "matched",
               (draw_pen){estimator_colour(run->plan, which), 1.4, 0});
    plot_draw(chart, list, area);
    plot_destroy(chart);
}
