/** The top of a report: whether the run did what was expected, and how far to trust each estimator.
 */
#pragma once

#include "harness/run/summary.h"
#include "viz/page.h"

void write_verdict(page *report, const summary *results);

typedef struct {
    page_tone tone;
    const char *word;
} honesty;

/** Judges the mean of a consistency metric against its chi-square band, if it has one. */
honesty judge_honesty(const metric_summary *consistency);
