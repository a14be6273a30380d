/* Checks the points, and then runs or merges one after another. */
#include "harness/run/clock.h"
#include "harness/run/results.h"
#include "harness/run/shards.h"
#include "harness/run/trial.h"
#include "harness/study/study.h"
#include "support/output.h"

#include <stdlib.h>
#include <unistd.h>

static char *point_folder(const char *folder, size_t point)
{
    return format_text("%s/points/%zu", folder, point + 1);
}

/* Finds what only a source or an estimator can: a bad file, or a method that does not suit. */
static bool check_points(const scenario *plan, failure *why)
{
    for (size_t point = 0; point < plan->sweep.point_count; point++) {
        scenario *own = plan->points[point];
        trial *opened = scenario_prepare(own, why) ? trial_open(own, 0, why) : NULL;
        const bool sound = opened != NULL;
        trial_close(opened);
        scenario_release_source(own);
        if (!sound) {
            return scenario_blame_point(plan, point, why);
        }
    }
    return true;
}

static summary *merge_point(const scenario *own, size_t point, path_list shard_folders,
                            const run_request *request, const char *folder, failure *why)
{
    char **folders = allocate(shard_folders.count, sizeof *folders);
    for (size_t i = 0; i < shard_folders.count; i++) {
        folders[i] = point_folder(shard_folders.items[i], point);
    }
    const path_list list = {shard_folders.count, (const char *const *)folders};
    summary *results = merge_into_folder(own, list, request, folder, why);

    for (size_t i = 0; i < shard_folders.count; i++) {
        free(folders[i]);
    }
    free(folders);
    return results;
}

/* Only one point's source is in memory at a time. */
static summary *run_point(const scenario *plan, size_t point, run_request request,
                          path_list shard_folders, const char *folder, failure *why)
{
    scenario *own = plan->points[point];
    if (!scenario_prepare(own, why)) {
        return NULL;
    }

    // The shards take turns at the first trial, so that they share even points with no other.
    if (request.part.count > 0) {
        request.part.number = (request.part.number - 1 + point) % request.part.count + 1;
    }
    request.console = NULL;
    request.keep_journal = true;

    char *own_folder = point_folder(folder, point);
    summary *results = shard_folders.count > 0
                           ? merge_point(own, point, shard_folders, &request, own_folder, why)
                           : run_into_folder(own, &request, own_folder, why);
    free(own_folder);
    scenario_release_source(own);
    return results;
}

static bool run_points(study *results, const run_request *request, path_list shard_folders,
                       const char *folder, failure *why)
{
    const scenario *plan = results->plan;
    for (size_t point = 0; point < plan->sweep.point_count; point++) {
        if (isatty(STDERR_FILENO)) {
            char *text = sweep_point_text(&plan->sweep, point, ", ");
            fprintf(stderr, "point %zu of %zu: %s\n", point + 1, plan->sweep.point_count, text);
            free(text);
        }
        results->points[point] = run_point(plan, point, *request, shard_folders, folder, why);
        if (results->points[point] == NULL) {
            return scenario_blame_point(plan, point, why);
        }
    }
    return true;
}

static void forget_journals(const scenario *plan, const char *folder)
{
    for (size_t point = 0; point < plan->sweep.point_count; point++) {
        char *own_folder = point_folder(folder, point);
        run_forget_journal(own_folder);
        free(own_folder);
    }
}

exit_status study_run(const scenario *plan, const run_request *request, path_list shard_folders,
                      const char *folder, failure *why)
{
    const double began = clock_seconds();
    if (!check_points(plan, why) || !results_prepare_folder(plan, folder, why)) {
        return why->undetermined ? STATUS_UNDETERMINED : STATUS_BAD_INPUT;
    }

    study results = {.plan = plan,
                     .points = allocate(plan->sweep.point_count, sizeof(summary *)),
                     .passed = true};
    output_begin_set();
    bool done = run_points(&results, request, shard_folders, folder, why);
    if (done && request->part.count > 0) {
        done = shard_write_scenario(plan, folder, why);
    } else if (done) {
        study_conclude(&results);
        if (request->console != NULL) {
            study_print(&results, request->console);
        }
        done = study_write(&results, request->jobs, clock_seconds() - began, folder, why);
    }
    done = output_end_set(done, why);
    if (done && shard_folders.count == 0) {
        forget_journals(plan, folder);
    }

    for (size_t point = 0; point < plan->sweep.point_count && results.points[point]; point++) {
        summary_destroy(results.points[point]);
    }
    free(results.points);
    free(results.verdicts);
    if (!done) {
        return STATUS_BAD_INPUT;
    }
    return results.passed ? STATUS_DONE : STATUS_NOT_MET;
}
