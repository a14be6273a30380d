/** The costly step of a large Kalman filter: P gains A' B + B' A and loses W' W, in one pass. */
#pragma once

#include "math/cpu.h"

#include <stddef.h>

/** All matrices are row-major and `side` wide, with rows that lie `stride` apart. */
typedef struct {
    size_t side, stride;
    size_t rank;        /**< The rows of W. */
    const double *root; /**< W */
    size_t pairs;       /**< The rows of A and of B; may be 0. */
    const double *a, *b;
    double *workspace;
} pk_triangle_update;

/** The number of doubles in the workspace, for W, A and B with `rows` rows in all. */
size_t pk_triangle_update_workspace(size_t side, size_t rows);

/** Updates the upper triangle. What lies below the diagonal is spoilt. */
void pk_triangle_update_apply(pk_vectors vectors, const pk_triangle_update *update, double *matrix);
