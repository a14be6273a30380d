/** Times as whole nanoseconds. A double would round a Unix time to a quarter of a microsecond. */
#pragma once

#include <math.h>
#include <stdint.h>

typedef int64_t nanoseconds;

#define NANOSECONDS_PER_SECOND INT64_C(1000000000)

/** For durations; subtract two stamps first. */
static inline double to_seconds(nanoseconds duration)
{
    return (double)duration / (double)NANOSECONDS_PER_SECOND;
}

static inline nanoseconds from_seconds(double duration_s)
{
    return llround(duration_s * (double)NANOSECONDS_PER_SECOND);
}
