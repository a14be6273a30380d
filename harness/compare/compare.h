/** Comparing two folders of results; docs/compare.md has the rules. */
#pragma once

#include "formats/json.h"
#include "harness/compare/findings.h"

typedef struct {
    const char *old_folder, *new_folder;
    double tolerance; /**< A share that replaces each figure's usual one; NaN to keep those. */
    finding_list findings;
    const char *method; /**< Set by the comparison: a sentence on how noise was judged. */
} comparison;

/* False if the folders cannot be compared. */
bool compare_benchmarks(comparison *job, failure *why);
bool compare_runs(comparison *job, failure *why);

/** One run, or one point of a study, against another. `prefix` starts each finding's name. */
bool compare_trials(comparison *job, const char *old_folder, const char *new_folder,
                    const char *prefix, failure *why);
