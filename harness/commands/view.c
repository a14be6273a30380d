#include "harness/commands/scenario_arguments.h"
#include "harness/view/window.h"

/** How far through the trial a screenshot is taken, unless the user names the moment. */
static const double SCREENSHOT_SHARE = 0.75;

static const double LATEST_MOMENT_S = 1e9;

static const flag FLAGS[] = {
    {"--screenshot", "FILE.png", "Write a picture instead of opening a window; needs no display"},
    {"--at", "SECONDS", "Start paused at this time, or take the screenshot then"},
    {"--trial", "N", "Show this trial of the run, counting from 1"},
    {"--seed", "N", SEED_FLAG_HELP},
    {"--set", "KEY=VALUE", SET_FLAG_HELP},
    {0},
};

static bool take_screenshot(viewer *view, canvas *painter, const char *path, failure *why)
{
    draw_list *picture = viewer_draw(view, VIEWER_WIDTH, VIEWER_HEIGHT);
    const bool written = write_png(canvas_paint(painter, picture, 1), path, why);
    draw_list_destroy(picture);
    return written;
}

static bool show(viewer *view, const arguments *given, failure *why)
{
    const char *screenshot = argument_text(given, "--screenshot");
    const double duration_s = to_seconds(view->running->source.end - view->running->source.start);

    double moment_s = screenshot != NULL ? SCREENSHOT_SHARE * duration_s : 0;
    if (!argument_number(given, "--at", 0, LATEST_MOMENT_S, &moment_s, why)) {
        return false;
    }
    if (moment_s > duration_s) {
        warn_user("the trial lasts only %g s, so its end is shown", duration_s);
    }
    view->paused = argument_given(given, "--at");

    canvas *painter = canvas_create(why);
    const bool shown = painter != NULL && viewer_advance(view, moment_s, why) &&
                       (screenshot != NULL ? take_screenshot(view, painter, screenshot, why)
                                           : window_show(view, painter, why));
    canvas_destroy(painter);
    return shown;
}

static exit_status run_view(const arguments *given, failure *why)
{
    scenario *plan = scenario_from_arguments(given, why);
    if (plan == NULL) {
        return why->undetermined ? STATUS_UNDETERMINED : STATUS_BAD_INPUT;
    }

    // A simulated run may have been given more trials than its scenario names.
    const size_t last_trial = plan->simulated ? UINT32_MAX : plan->trials;
    size_t trial_number = 1;
    viewer view;
    bool shown = false;
    if (argument_count(given, "--trial", 1, last_trial, &trial_number, why) &&
        viewer_open(&view, plan, trial_number - 1, why)) {
        shown = show(&view, given, why);
        viewer_close(&view);
    }

    scenario_destroy(plan);
    return shown ? STATUS_DONE : STATUS_BAD_INPUT;
}

const command VIEW_COMMAND = {
    .name = "view",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Watch one trial in a window, or take a picture of it",
    .details = "In the window, Space pauses and H lists the other keys.",
    .flags = FLAGS,
    .run = run_view,
};
