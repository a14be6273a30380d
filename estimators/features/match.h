/** Distances between descriptors, and the search for the nearest. */
#pragma once

#include "math/cpu.h"

#include <posekeel/features.h>

enum {
    PK_BINARY_BITS = 64 * PK_BINARY_WORDS,
    PK_HAMMING_NONE = PK_BINARY_BITS + 1, /**< The distance to a candidate that is not there. */
};

typedef struct {
    size_t index; /**< Of the nearest candidate; the first of equals. */
    unsigned distance;
    unsigned second_distance;
} pk_hamming_match;

/** How many bits differ: under 50 for most true pairs, and over 70 for 99% of unrelated ones. */
unsigned pk_hamming_distance(const pk_binary_descriptor *a, const pk_binary_descriptor *b);

/** Without candidates, both distances are PK_HAMMING_NONE. */
pk_hamming_match pk_hamming_nearest(pk_vectors vectors, const pk_binary_descriptor *query,
                                    const pk_binary_descriptor *candidates, size_t count);

/** The sum of (a - b)^2 / (|a| + |b|): the chi-square distance, extended to signed values. */
double pk_chi_square_distance(const pk_surf_descriptor *a, const pk_surf_descriptor *b);
