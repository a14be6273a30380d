/** A run's results as text: a table of means, any failures, and the verdicts. */
#pragma once

#include "harness/run/summary.h"

#include <stdio.h>

void console_print(const summary *results, FILE *stream);
