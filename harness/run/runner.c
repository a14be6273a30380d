#include "harness/run/runner.h"

#include "harness/run/progress.h"

#include <omp.h>

/* The bar moves each time that this share of a trial has passed. */
static const double PROGRESS_STEP = 0.02;

size_t available_cores(void)
{
    return (size_t)omp_get_num_procs();
}

static double share_done(const trial *running)
{
    const nanoseconds length = running->source.end - running->source.start;
    const nanoseconds passed = running->latest.stamp - running->source.start;
    return passed < length ? (double)passed / (double)length : 1;
}

static trial *run_one(const scenario *plan, size_t index, progress *bar, failure *why)
{
    trial *running = trial_open(plan, index, why);
    if (running == NULL) {
        return NULL;
    }

    double shown = 0;
    source_step step = SOURCE_MEASURED;
    while (step == SOURCE_MEASURED) {
        step = trial_step(running, why);
        const double share = share_done(running);
        if (share >= shown + PROGRESS_STEP) {
            progress_advance(bar, share - shown);
            shown = share;
        }
    }
    progress_advance(bar, 1 - shown);

    if (step == SOURCE_FAILED) {
        trial_close(running);
        return NULL;
    }
    return running;
}

trial *run_trials(summary *results, size_t jobs, failure *why)
{
    const scenario *plan = results->plan;
    progress bar = progress_start(plan->trials);
    trial *first = NULL;
    bool stopped = false;

    /* A lone trial leaves the threads to its estimators. */
    omp_set_num_threads((int)jobs);
#pragma omp parallel for schedule(dynamic) if (plan->trials > 1)
    for (size_t index = 0; index < plan->trials; index++) {
        bool skip;
#pragma omp atomic read
        skip = stopped;
        if (skip) {
            continue;
        }

        failure cause = {0};
        trial *finished = run_one(plan, index, &bar, &cause);
        if (finished == NULL) {
#pragma omp critical(failure)
            *why = cause;
#pragma omp atomic write
            stopped = true;
            continue;
        }

        summary_record(results, finished);
        if (index == 0) {
            first = finished;
        } else {
            trial_close(finished);
        }
    }
    progress_end(&bar);

    if (stopped) {
        trial_close(first);
        return NULL;
    }
    summary_conclude(results);
    return first;
}
