/** Gaussian noise in three dimensions. */
#pragma once

#include "math/random.h"

#include <posekeel/geometry3.h>

/** Draws x, then y, then z: an order that an initializer would leave to the compiler. */
static inline pk_vec3 normal_vector(pk_random *random, double sigma)
{
    pk_vec3 drawn;
    drawn.x = pk_random_normal(random, sigma);
    drawn.y = pk_random_normal(random, sigma);
    drawn.z = pk_random_normal(random, sigma);
    return drawn;
}
