/** The parts of a report that lead back to the live view. */
#pragma once

#include "harness/run/summary.h"
#include "viz/page.h"

/* `folder` exists, and holds the run's scenario.json. */
void write_worst_trials(page *report, const summary *results, const char *folder);
void write_how_to_repeat(page *report, const char *folder);
