/** Everything that decides a trial's scores, so that only trials of the same run are joined. */
#pragma once

#include "harness/scenario/scenario.h"

/**
 * A JSON object of the task, seed, trials, settings, input data and build. Input files count by
 * their content, and the build by its sources, so no path is in it. The caller deletes it.
 */
cJSON *identity_of(const scenario *plan);

/** Null if the two agree; else the first thing that differs, in words such as "the seed". */
const char *identity_difference(const cJSON *one, const cJSON *other);
