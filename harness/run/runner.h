/** Runs the trials of a scenario, on several threads. */
#pragma once

#include "harness/run/summary.h"
#include "harness/run/trial.h"

#include <stdio.h>

enum {
    MOST_JOBS = 1024
};

typedef struct {
    const size_t *indices; /**< Of the trials to run. */
    size_t count;
    size_t jobs;
    FILE *journal; /**< Gets each trial as it finishes; may be null. */
    const char *journal_path;
} trial_batch;

/** The cores that this process may use. */
size_t available_cores(void);

/** Records some trials. `first` gets trial 0, finished, if it is among them and its world ran. */
bool run_batch(summary *results, const trial_batch *batch, trial **first, failure *why);

/** Records all and concludes the results. Returns the finished first trial, or null on failure. */
trial *run_trials(summary *results, size_t jobs, failure *why);

/** Repeats the first trial whose world ran, for the estimates and figures that no journal holds. */
trial *repeat_first_trial(const summary *results, size_t jobs, failure *why);
