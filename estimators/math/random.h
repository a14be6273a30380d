/** Seeded random streams (SplitMix64). The same seed gives the same numbers on any thread. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} pk_random;

pk_random pk_random_seeded(uint64_t seed);

/** An independent stream for a numbered part, such as a trial. The parent does not advance. */
pk_random pk_random_branch(pk_random parent, uint64_t index);

/** An independent stream for a named part, such as a sensor. The parent does not advance. */
pk_random pk_random_named(pk_random parent, const char *name);

uint64_t pk_random_bits(pk_random *random);

/** Uniform from `low` up to but not including `high`. */
double pk_random_uniform(pk_random *random, double low, double high);

/** Uniform from 0 to count - 1. */
size_t pk_random_index(pk_random *random, size_t count);

/** Gaussian with mean 0 and standard deviation `sigma`. */
double pk_random_normal(pk_random *random, double sigma);
