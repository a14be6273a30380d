/** A quantity that wanders about zero: a first-order Gauss-Markov process. */
#pragma once

#include "math/random.h"

#include <math.h>

/** The value after `time_constants` have passed. Its spread stays at `sigma`. */
static inline double wander(pk_random *random, double value, double sigma, double time_constants)
{
    const double kept = exp(-time_constants);
    return kept * value + pk_random_normal(random, sigma * sqrt(1 - kept * kept));
}
