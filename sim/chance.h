/** Events that happen now and then. */
#pragma once

#include "math/random.h"

#include <stdbool.h>

static inline bool happens(pk_random *random, double probability)
{
    return pk_random_uniform(random, 0, 1) < probability;
}
