/** How the cost of a kernel grows with its size. */
#pragma once

#include "bench/suite.h"
#include "viz/page.h"

/** A line with each implementation's fitted order, if `kernel` was timed at several sizes. */
void growth_print(const bench_suite *suite, const bench_kernel *kernel, FILE *stream);

/** A section with time and memory against size, on the same condition. */
void growth_write(page *document, const bench_suite *suite, const bench_kernel *kernel);
