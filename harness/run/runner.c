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

/* False if the source failed before its end. */
static bool run_to_end(trial *running, progress *bar, failure *why)
{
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
    return step == SOURCE_ENDED;
}

/*
 * A world may fail by chance, which costs only that trial. False for what would fail in every
 * trial: a recording that cannot be read, or an estimator that does not suit.
 */
static bool run_one(summary *results, size_t index, progress *bar, trial **finished, failure *why)
{
    const scenario *plan = results->plan;
    *finished = trial_open(plan, index, why);
    if (*finished == NULL) {
        return false;
    }
    if (run_to_end(*finished, bar, why)) {
        summary_record(results, *finished);
        return true;
    }

    trial_close(*finished);
    *finished = NULL;
    if (!plan->simulated || plan->trials == 1) {
        return false;
    }
    summary_record_failed_world(results, index, why->message);
    return true;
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
        trial *finished = NULL;
        if (!run_one(results, index, &bar, &finished, &cause) ||
            !add_to_journal(results, batch, index, &cause)) {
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
        first = first != NULL ? first : repeat_first_trial(results, jobs, why);
    }
    free(indices);
    return first;
}

trial *repeat_first_trial(const summary *results, size_t jobs, failure *why)
{
    const scenario *plan = results->plan;
    size_t index = 0;
    while (index < plan->trials && summary_world_failed(results, index)) {
        index++;
    }
    if (index == plan->trials) {
        failure_set(why, "in all %zu trials, %s", plan->trials,
                    summary_attempt(results, 0, 0)->failure);
        return NULL;
    }

    progress bar = progress_start(1);
    omp_set_num_threads((int)jobs);
    trial *first = trial_open(plan, index, why);
    if (first != NULL && !run_to_end(first, &bar, why)) {
        trial_close(first);
        first = NULL;
    }
    progress_end(&bar);
    return first;
}
