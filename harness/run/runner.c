#include "harness/run/runner.h"

#include "harness/run/journal.h"
#include "harness/run/progress.h"

#include <errno.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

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

static bool add_to_journal(const summary *results, const trial_batch *batch, size_t index,
                           failure *why)
{
    bool added = true;
    if (batch->journal != NULL) {
#pragma omp critical(journal)
        added = journal_append(batch->journal, results, index) ||
                FAIL(why, "%s: cannot write: %s; make room, and run the same command to resume",
                     batch->journal_path, strerror(errno));
    }
    return added;
}

bool run_batch(summary *results, const trial_batch *batch, trial **first, failure *why)
{
    progress bar = progress_start(batch->count);
    bool stopped = false;
    *first = NULL;

    /* A lone trial leaves the threads to its estimators. */
    omp_set_num_threads((int)batch->jobs);
#pragma omp parallel for schedule(dynamic) if (batch->count > 1)
    for (size_t i = 0; i < batch->count; i++) {
        bool skip;
#pragma omp atomic read
        skip = stopped;
        if (skip) {
            continue;
        }

        const size_t index = batch->indices[i];
        failure cause = {0};
        trial *finished = run_one(results->plan, index, &bar, &cause);
        if (finished != NULL) {
            summary_record(results, finished);
        }
        if (finished == NULL || !add_to_journal(results, batch, index, &cause)) {
#pragma omp critical(failure)
            *why = cause;
#pragma omp atomic write
            stopped = true;
        }

        if (index == 0) {
            *first = finished;
        } else {
            trial_close(finished);
        }
    }
    progress_end(&bar);

    if (stopped) {
        trial_close(*first);
        *first = NULL;
    }
    return !stopped;
}

trial *run_trials(summary *results, size_t jobs, failure *why)
{
    const size_t count = results->plan->trials;
    size_t *indices = allocate(count, sizeof *indices);
    for (size_t i = 0; i < count; i++) {
        indices[i] = i;
    }

    const trial_batch batch = {.indices = indices, .count = count, .jobs = jobs};
    trial *first = NULL;
    if (run_batch(results, &batch, &first, why)) {
        summary_conclude(results);
    }
    free(indices);
    return first;
}

trial *repeat_first_trial(const scenario *plan, size_t jobs, failure *why)
{
    progress bar = progress_start(1);
    omp_set_num_threads((int)jobs);
    trial *first = run_one(plan, 0, &bar, why);
    progress_end(&bar);
    return first;
}
