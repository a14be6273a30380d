/** The errors of planar tracks, against time. */
#include "harness/figures/errors.h"
#include "harness/figures/ranks.h"
#include "harness/figures/tracks.h"
#include "math/pose.h"
#include "math/scalar.h"

#include <math.h>

typedef enum {
    COMPONENT_X,
    COMPONENT_Y,
    COMPONENT_HEADING,
    COMPONENT_POSITION,
} pose_component;

/** In pixels. */
static const double PLOT_GAP = 20;
static const double ENVELOPE_HEIGHT = 170;
static const double HISTORY_HEIGHT = 250;
static const double NAME_HEIGHT = 24;

static error_sample sample_pose(const error_series *series, size_t which, size_t index)
{
    const planar_tracks *tracks = series->context;
    const nanoseconds stamp = tracks->stamp(tracks->run, index);
    const pk_pose2_estimate *estimate = tracks->estimate(tracks->run, which, index);
    if (estimate == NULL) {
        return (error_sample){stamp, NAN, NAN};
    }

    const pk_pose2 *known = tracks->truth(tracks->run, index);
    const pk_pose2 truth = known != NULL ? *known : (pk_pose2){NAN, NAN, NAN};
    const double miss_m[] = {estimate->pose.x - truth.x, estimate->pose.y - truth.y};
    const pk_mat3 *own = &estimate->covariance;

    const int axis = series->component;
    if (axis == COMPONENT_POSITION) {
        return (error_sample){stamp, hypot(miss_m[0], miss_m[1]),
                              sqrt(own->m[0][0] + own->m[1][1])};
    }
    if (axis == COMPONENT_HEADING) {
        const double turn = pk_wrap_angle(estimate->pose.heading - truth.heading);
        return (error_sample){stamp, pk_degrees(turn), pk_degrees(sqrt(own->m[2][2]))};
    }
    return (error_sample){stamp, miss_m[axis],
                          sqrt(pk_pose2_parent_covariance(estimate).m[axis][axis])};
}

static error_series series_of(const planar_tracks *tracks, pose_component component,
                              const char *label)
{
    return (error_series){tracks->run, label, tracks->count, sample_pose, tracks, (int)component};
}

char *tracks_describe(const planar_tracks *tracks, size_t which)
{
    const error_series position = series_of(tracks, COMPONENT_POSITION, NULL);
    return describe_latest_error(&position, which);
}

static void draw_history(const planar_tracks *tracks, pose_component component, bool with_legend,
                         draw_list *list, draw_rect area)
{
    const bool is_position = component == COMPONENT_POSITION;
    if (tracks_have_truth(tracks)) {
        const error_series errors = series_of(
            tracks, component, is_position ? "Position error (m)" : "Heading error (deg)");
        draw_error_history(&errors, HISTORY_OF_ERROR, with_legend, list, area);
    } else {
        const error_series sigmas = series_of(
            tracks, component, is_position ? "Claimed position σ (m)" : "Claimed heading σ (deg)");
        draw_error_history(&sigmas, HISTORY_OF_SIGMA, with_legend, list, area);
    }
}

void tracks_draw_strip(const planar_tracks *tracks, draw_list *list, draw_rect area)
{
    area.width = floor((area.width - PLOT_GAP) / 2);
    draw_history(tracks, COMPONENT_POSITION, false, list, area);
    area.x += area.width + PLOT_GAP;
    draw_history(tracks, COMPONENT_HEADING, false, list, area);
}

static void write_history(const planar_tracks *tracks, pose_component component, page *report)
{
    draw_list *picture = draw_list_create(PAGE_FULL_WIDTH, HISTORY_HEIGHT);
    draw_history(tracks, component, true, picture, draw_list_bounds(picture));
    page_figure(report, picture, "%s", "");
    draw_list_destroy(picture);
}

static void write_envelopes(const planar_tracks *tracks, size_t which, page *report)
{
    static const char *const labels[] = {
        [COMPONENT_X] = "x (m)", [COMPONENT_Y] = "y (m)", [COMPONENT_HEADING] = "Heading (deg)"};

    draw_list *picture = draw_list_create(PAGE_FULL_WIDTH, NAME_HEIGHT + ENVELOPE_HEIGHT);
    const text_style style = {.colour = palette_ink, .size = 14, .bold = true};
    draw_box(picture, (draw_rect){0, 4, 11, 11}, estimator_colour(tracks->run->plan, which),
             (draw_pen){0});
    draw_text(picture, (pk_vec2){18, 10}, style, "%s", tracks->run->estimators[which].choice->name);

    draw_rect area = {0, NAME_HEIGHT, PAGE_THIRD_WIDTH, ENVELOPE_HEIGHT};
    for (pose_component component = COMPONENT_X; component <= COMPONENT_HEADING; component++) {
        const error_series errors = series_of(tracks, component, labels[component]);
        draw_error_envelope(&errors, which, picture, area);
        area.x += area.width + PLOT_GAP;
    }

    page_figure(report, picture, "%s", "");
    draw_list_destroy(picture);
}

void tracks_write_errors(const planar_tracks *tracks, page *report)
{
    const bool has_truth = tracks_have_truth(tracks);
    const char *origin = trial_origin(tracks->run);

    page_section(report, has_truth ? "Error over time" : "Claimed uncertainty over time");
    page_note(report, "%s%s. Each point is the root mean square over a short span.", origin,
              has_truth ? "" : " has no truth, so these are the estimators' own claims");
    write_history(tracks, COMPONENT_POSITION, report);
    write_history(tracks, COMPONENT_HEADING, report);
    if (!has_truth) {
        return;
    }

    begin_envelope_section(tracks->run, report);
    for (size_t which = 0; which < tracks->run->estimator_count; which++) {
        write_envelopes(tracks, which, report);
    }
}
