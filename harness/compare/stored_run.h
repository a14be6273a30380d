/** A run read back from its folder. */
#pragma once

#include "formats/json.h"
#include "support/memory.h"

typedef struct {
    char *name;
    LIST(double) values; /**< Trial by trial; NaN where the metric did not apply. */
} stored_metric;

typedef struct {
    char *name;
    LIST(bool) failed; /**< Trial by trial. */
    LIST(stored_metric) metrics;
} stored_estimator;

typedef struct {
    cJSON *summary;
    cJSON *scenario;
    LIST(stored_estimator) estimators;
} stored_run;

/** Release the run whether or not this succeeds. */
bool stored_run_read(const char *folder, stored_run *run, failure *why);
void stored_run_release(stored_run *run);

/** A folder's summary.json, of a version that we know; null on failure. */
cJSON *stored_summary_read(const char *folder, failure *why);

/* Null if there is none of that name. */
stored_estimator *stored_run_estimator(const stored_run *run, const char *name);
const stored_metric *stored_estimator_metric(const stored_estimator *owner, const char *name);
