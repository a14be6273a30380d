/** Runs every trial of a scenario, on several threads. */
#pragma once

#include "harness/run/summary.h"
#include "harness/run/trial.h"

/** The cores that this process may use. */
size_t available_cores(void);

/** Records and concludes the results. Returns the finished first trial, or null on failure. */
trial *run_trials(summary *results, size_t jobs, failure *why);
