/** The product of a Jacobian, whitened by a triangular factor, with rows of a large covariance. */
#pragma once

#include "math/cpu.h"

#include <stddef.h>

/**
 * The left factor has `steps` steps of three rows, and `3 * steps + lead` columns. Step i, from 0,
 * is zero beyond its first `lead + 3 * (i + 1)` columns. All matrices are row-major.
 */
typedef struct {
    size_t steps, lead;
    const double *left;
    size_t side,
        stride; /**< The width of the right factor and the result, and their rows' pitch. */
    const double *right;
} pk_staircase_product;

void pk_staircase_multiply(pk_vectors vectors, const pk_staircase_product *product, double *result);
