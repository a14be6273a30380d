/** A timed suite, for people to read. */
#pragma once

#include "bench/suite.h"

/** A plain table for each group. */
void bench_print(const bench_suite *suite, FILE *stream);

/** A self-contained page. `machine` is one line that names the processor and the build. */
void bench_write_report(const bench_suite *suite, const char *machine, FILE *stream);
