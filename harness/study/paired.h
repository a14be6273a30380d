/** Whether two estimators, or two settings of one, really differ: a paired Student interval. */
#pragma once

#include "harness/run/summary.h"
#include "viz/page.h"

/** One estimator's trials in one run. */
typedef struct {
    const summary *results;
    size_t which;
} contender;

typedef struct {
    size_t count; /**< The trials in which both have a value. */
    double mean;  /**< Of the first minus the second; NaN if there are no such trials. */
    double ci95;  /**< Half the width of its interval; NaN with fewer than two. */
    bool real;    /**< The interval leaves out zero. */
} paired_difference;

/** Trials with the same index had the same noise, so what that noise does to both cancels. */
paired_difference paired_compare(contender first, contender second, size_t metric_index);

/** "better", "worse", "no clear difference" or "too few trials to tell". Lower is better. */
const char *paired_word(paired_difference difference);

/** A cell of a table, with the difference above the word. */
void paired_write_cell(page *report, paired_difference difference);

/** The first error or misfit that has a value; the task's count of metrics if none has. */
size_t headline_metric(const summary *results);

/** The estimator to which the others are compared: "default", or else the first. */
size_t reference_estimator(const scenario *plan);

/* These do nothing for a run with one estimator, or with no headline metric. */

/** Adds "paired", which has every pair. */
void paired_add_json(cJSON *root, const summary *results);
void paired_print(const summary *results, FILE *stream);
void paired_write_section(page *report, const summary *results);
