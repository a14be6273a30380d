/** The entries of a scenario's "estimators". */
#pragma once

#include "harness/scenario/scenario.h"

/** The keys of every entry; each method adds its own. */
extern const option ESTIMATOR_OPTIONS[];

/** Reads "estimators", once the task is known. */
bool estimators_read(scenario *plan, failure *why);
