#include "harness/commands/scenario_arguments.h"
#include "harness/run/clock.h"
#include "harness/run/console.h"
#include "harness/run/results.h"
#include "harness/run/runner.h"

#include <stdlib.h>

enum {
    MOST_JOBS = 1024
};

static const flag FLAGS[] = {
    {"--out", "DIR", "Write the results here, not to results/NAME"},
    {"--seed", "N", SEED_FLAG_HELP},
    {"--trials", "N", "Replace the scenario's number of trials"},
    {"--jobs", "N", "Use this many threads, not every core"},
    {"--set", "KEY=VALUE", SET_FLAG_HELP},
    {0},
};

static exit_status run_into(const scenario *plan, size_t jobs, const char *folder, failure *why)
{
    if (!results_prepare_folder(plan, folder, why)) {
        return STATUS_BAD_INPUT;
    }

    const double began = clock_seconds();
    summary *results = summary_create(plan);
    trial *first = run_trials(results, jobs, why);
    const run_timing timing = {jobs, clock_seconds() - began};

    /* The figures are printed first, so that a full disk does not lose them. */
    exit_status status = STATUS_BAD_INPUT;
    if (first != NULL) {
        console_print(results, stdout);
        if (results_write(results, first, timing, folder, why)) {
            printf("\nReport: %s/report.html\n", folder);
            status = results->passed ? STATUS_DONE : STATUS_NOT_MET;
        }
    }

    trial_close(first);
    summary_destroy(results);
    return status;
}

static exit_status run(const arguments *given, failure *why)
{
    size_t jobs = available_cores();
    if (!argument_count(given, "--jobs", 1, MOST_JOBS, &jobs, why)) {
        return STATUS_BAD_INPUT;
    }
    scenario *plan = scenario_from_arguments(given, why);
    if (plan == NULL) {
        return why->undetermined ? STATUS_UNDETERMINED : STATUS_BAD_INPUT;
    }

    const char *out = argument_text(given, "--out");
    char *folder = out != NULL ? copy_text(out) : format_text("results/%s", plan->name);
    const exit_status status = run_into(plan, jobs, folder, why);

    free(folder);
    scenario_destroy(plan);
    return status;
}

const command RUN_COMMAND = {
    .name = "run",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Run a scenario, score its estimators and write a report",
    .details = "SCENARIO is a JSON file, or a name from posekeel list. The exit status is 1 if an\n"
               "entry of its \"expect\" is not met or an estimator fails.",
    .flags = FLAGS,
    .run = run,
};
