/** The hand-eye task's sections of the report. */
#include "harness/figures/errors.h"
#include "harness/figures/ranks.h"
#include "harness/tasks/handeye/draw.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "viz/plot.h"

#include <stdlib.h>

static const double SCENE_HEIGHT = 600;
static const double HISTORY_HEIGHT = 320;
static const double ENVELOPE_HEIGHT = 190;

/** An envelope's axis holds the later poses; the wide start would flatten them. */
static const double SHARE_OF_POSES_OFF_SCALE = 0.3;
static const double HEADROOM = 1.25;

static void add_figure(page *report, draw_list *picture, const char *caption)
{
    page_figure(report, picture, "%s", caption);
    draw_list_destroy(picture);
}

static void write_scene(const trial *finished, page *report)
{
    const handeye_truth *truth = finished->source.truth;
    page_section(report, trial_origin(finished));

    draw_list *picture = draw_list_create(PAGE_FULL_WIDTH, SCENE_HEIGHT);
    handeye_draw_scene(finished, (viewpoint){0}, picture, draw_list_bounds(picture));
    add_figure(report, picture,
               truth->simulated
                   ? "The arm at its last pose, and the camera at every pose. Ellipsoids are at 3σ "
                     "about each answer, and the black dot is the truth. Those far larger than the "
                     "picture are left out."
                   : "The hand at each pose, and where the answer puts the camera. Ellipsoids are "
                     "at 3σ about each answer. Those far larger than the picture are left out.");
}

static void write_answer_row(const trial *finished, size_t which, page *report)
{
    const handeye_truth *truth = finished->source.truth;
    const pk_pose3_estimate *answer = handeye_latest_answer(finished, which);
    page_series_cell(report, estimator_colour(finished->plan, which),
                     finished->estimators[which].choice->name);

    for (pose_part part = PART_TRANSLATION; part <= PART_ROTATION; part++) {
        if (answer == NULL) {
            page_cell(report, TONE_WARNING, "undetermined");
            page_cell(report, TONE_PLAIN, "–");
            continue;
        }
        const pk_vec3 value =
            part == PART_TRANSLATION
                ? pk_vec3_scale(answer->pose.translation, MILLIMETRES_PER_METRE)
                : pk_vec3_scale(pk_quat_log(answer->pose.rotation), pk_degrees(1));
        page_cell(report, TONE_PLAIN, "%.2f, %.2f, %.2f", value.x, value.y, value.z);
        page_cell(report, TONE_PLAIN, "%.3g",
                  handeye_error_at(finished, which, truth->stops.count - 1, part).total_sigma);
    }
}

static void write_answers(const trial *finished, page *report)
{
    static const char *const headings[] = {"Estimator", "Translation (mm)", "σ (mm)",
                                           "Rotation vector (deg)", "σ (deg)"};
    const handeye_briefing *briefing = finished->source.briefing;

    page_section(report, "Answers");
    page_note(report, "`%s` after the last pose. Each σ is the root of three variances' sum.",
              briefing->setup == PK_EYE_IN_HAND ? "T_hand_camera" : "T_base_camera");
    page_table(report, COUNT_OF(headings), headings);
    for (size_t which = 0; which < finished->estimator_count; which++) {
        write_answer_row(finished, which, report);
    }
}

static void write_histories(const trial *finished, page *report)
{
    const handeye_truth *truth = finished->source.truth;
    page_section(report, "Error against poses");
    page_note(report, "A method that answers only at the end is a dot.%s",
              handeye_has_bound(truth) ? " The bound limits the root mean square over many trials, "
                                         "so one trial may fall below it."
                                       : "");

    for (pose_part part = PART_TRANSLATION; part <= PART_ROTATION; part++) {
        draw_list *picture = draw_list_create(PAGE_HALF_WIDTH, HISTORY_HEIGHT);
        handeye_draw_history(finished, part, true, picture, draw_list_bounds(picture));
        add_figure(report, picture, "");
    }
}

static void write_envelope(const trial *finished, size_t which, pose_part part, int axis,
                           page *report)
{
    static const char *const labels[][3] = {
        [PART_TRANSLATION] = {"Along x (mm)", "Along y (mm)", "Along z (mm)"},
        [PART_ROTATION] = {"About x (deg)", "About y (deg)", "About z (deg)"},
    };
    const handeye_truth *truth = finished->source.truth;
    const size_t count = truth->stops.count;
    double *poses = allocate(4 * count, sizeof *poses);
    double *errors = poses + count;
    double *low = errors + count;
    double *high = low + count;

    double reach = 0;
    for (size_t i = 0; i < count; i++) {
        const part_error at_stop = handeye_error_at(finished, which, i, part);
        poses[i] = (double)(i + 1);
        errors[i] = at_stop.error[axis];
        high[i] = SIGMAS_DRAWN * at_stop.sigma[axis];
        low[i] = -high[i];
        if (poses[i] > SHARE_OF_POSES_OFF_SCALE * (double)count) {
            reach = fmax(reach, HEADROOM * fmax(high[i], fabs(errors[i])));
        }
    }

    const colour ink = estimator_colour(finished->plan, which);
    plot *chart = plot_create((plot_axis){.label = "poses", .high = (double)count},
                              (plot_axis){labels[part][axis], false, -reach, reach});
    plot_band(chart, NULL, count, poses, low, high, colour_faded(ink, 0.2));
    plot_line(chart, NULL, count, poses, errors, (draw_pen){ink, 1.5, 0});
    draw_list *picture = draw_list_create(PAGE_THIRD_WIDTH, ENVELOPE_HEIGHT);
    plot_draw(chart, picture, draw_list_bounds(picture));
    add_figure(report, picture, "");

    plot_destroy(chart);
    free(poses);
}

/** For the online estimator of best rank that has an answer. */
static void write_envelopes(const trial *finished, page *report)
{
    for (size_t rank = 0; rank < finished->estimator_count; rank++) {
        const size_t which = estimator_of_rank(finished->plan, rank);
        const handeye_estimates *estimates = finished->estimators[which].instance.estimates;
        if (!estimates->online || handeye_latest_answer(finished, which) == NULL) {
            continue;
        }

        page_section(report, "Error inside the 3σ envelope");
        page_note(report, "`%s`, in the camera's axes: x right, y down, z forward.",
                  finished->estimators[which].choice->name);
        for (pose_part part = PART_TRANSLATION; part <= PART_ROTATION; part++) {
            for (int axis = 0; axis < 3; axis++) {
                write_envelope(finished, which, part, axis, report);
            }
        }
        return;
    }
}

void handeye_write_figures(const trial *finished, page *report)
{
    const handeye_truth *truth = finished->source.truth;
    write_scene(finished, report);
    write_answers(finished, report);

    size_t leader = 0;
    if (handeye_leading_answer(finished, &leader) == NULL) {
        page_paragraph(report,
                       "No estimator could determine the camera's pose. It takes poses that "
                       "differ by rotations about at least two axes.");
        return;
    }

    if (truth->mounting_known) {
        write_histories(finished, report);
        write_envelopes(finished, report);
    }
    handeye_write_residuals(finished, leader, report);
}
