#include "math/random.h"

#include <math.h>

/* The constants are SplitMix64's (Steele, Lea and Flood, 2014; Stafford's mixer 13). */
static const uint64_t GOLDEN_STEP = 0x9e3779b97f4a7c15U;

static uint64_t mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

pk_random pk_random_seeded(uint64_t seed)
{
    return (pk_random){mix(seed + GOLDEN_STEP)};
}

pk_random pk_random_branch(pk_random parent, uint64_t index)
{
    return pk_random_seeded(mix(parent.state) + index);
}

pk_random pk_random_named(pk_random parent, const char *name)
{
    for (; *name != '\0'; name++) {
        parent = pk_random_branch(parent, (unsigned char)*name);
    }
    return parent;
}

uint64_t pk_random_bits(pk_random *random)
{
    random->state += GOLDEN_STEP;
    return mix(random->state);
}

double pk_random_uniform(pk_random *random, double low, double high)
{
    const double unit = (double)(pk_random_bits(random) >> 11) * 0x1p-53;
    return low + unit * (high - low);
}

size_t pk_random_index(pk_random *random, size_t count)
{
    return (size_t)(pk_random_bits(random) % count);
}

double pk_random_normal(pk_random *random, double sigma)
{
    /* Marsaglia's polar method. */
    for (;;) {
        const double u = pk_random_uniform(random, -1, 1);
        const double v = pk_random_uniform(random, -1, 1);
        const double squared = u * u + v * v;
        if (squared > 0 && squared < 1) {
            return sigma * u * sqrt(-2 * log(squared) / squared);
        }
    }
}
