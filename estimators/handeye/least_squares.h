/** The normal equations of a small dense least-squares problem, gathered row by row. */
#pragma once

#include <posekeel/geometry3.h>

#include <stdbool.h>
#include <stddef.h>

enum {
    PK_MOST_UNKNOWNS = 13
};

/** Start from {.unknowns = n}. */
typedef struct {
    size_t unknowns;
    double information[PK_MOST_UNKNOWNS * PK_MOST_UNKNOWNS]; /**< J' W J: n x n, lower triangle. */
    double gradient[PK_MOST_UNKNOWNS];                       /**< J' W r */
} pk_least_squares;

/** Three residuals and their derivatives. */
typedef struct {
    pk_vec3 residual;
    double jacobian[3][PK_MOST_UNKNOWNS];
} pk_three_rows;

/** Sets three columns of the Jacobian, from `column` on. */
void pk_three_rows_set(pk_three_rows *rows, size_t column, pk_mat3 block);

void pk_least_squares_add(pk_least_squares *problem, const double *row, double residual,
                          double weight);
void pk_least_squares_add_three(pk_least_squares *problem, const pk_three_rows *rows,
                                double weight);

/** Writes the whole symmetric J' W J. */
void pk_least_squares_information(const pk_least_squares *problem, double *information);

/** The step that minimises |r + J step|, staying put in free directions. False if it fails. */
bool pk_least_squares_step(const pk_least_squares *problem, double *step);

/** The inverse of J' W J, which is huge in free directions. False if it fails. */
bool pk_least_squares_covariance(const pk_least_squares *problem, double *covariance);

static inline pk_vec3 pk_vec3_at(const double *numbers)
{
    return (pk_vec3){numbers[0], numbers[1], numbers[2]};
}
