#include "filters/kalman.h"

#include "math/dense.h"
#include "math/scalar.h"

#include <math.h>
#include <string.h>

typedef struct {
    double *cross;    /* states x rows: P H' */
    double *gain;     /* states x rows: K */
    double *residue;  /* states x rows: (I - K H) P H' - K R, which is zero but for rounding */
    double *factor;   /* rows x rows: of S = H P H' + R */
    double *whitened; /* rows: the innovation in units of its sigma */
} workspace;

static workspace lay_out(const pk_kalman_correction *correction)
{
    const size_t block = correction->states * correction->rows;
    double *start = correction->workspace;
    return (workspace){
        .cross = start,
        .gain = start + block,
        .residue = start + 2 * block,
        .factor = start + 3 * block,
        .whitened = start + 3 * block + correction->rows * correction->rows,
    };
}

pk_status pk_kalman_innovate(const pk_kalman_correction *correction, const double *covariance,
                             pk_kalman_fit *fit)
{
    const size_t n = correction->states;
    const size_t m = correction->rows;
    const workspace work = lay_out(correction);
    if (!pk_all_finite(m, correction->innovation)) {
        return PK_INVALID_ARGUMENT;
    }

    pk_dense_multiply_transposed(n, n, m, covariance, correction->jacobian, work.cross);
    pk_dense_multiply(m, n, m, correction->jacobian, work.cross, work.factor);
    for (size_t i = 0; i < m * m; i++) {
        work.factor[i] += correction->noise[i];
    }
    if (!pk_cholesky(m, work.factor)) {
        return PK_SINGULAR;
    }

    memcpy(work.gain, work.cross, n * m * sizeof(double));
    for (size_t state = 0; state < n; state++) {
        pk_cholesky_solve(m, work.factor, &work.gain[state * m]);
    }

    memcpy(work.whitened, correction->innovation, m * sizeof(double));
    pk_cholesky_whiten(m, work.factor, work.whitened);
    fit->nis = pk_dot(m, work.whitened, work.whitened);
    fit->log_likelihood =
        -(fit->nis + pk_cholesky_log_determinant(m, work.factor) + (double)m * log(2 * PK_PI)) / 2;
    return PK_OK;
}

void pk_kalman_step(const pk_kalman_correction *correction, double *step)
{
    pk_dense_multiply(correction->states, correction->rows, 1, lay_out(correction).gain,
                      correction->innovation, step);
}

/* matrix (n x n) -= a b', where a and b are n x m. */
static void subtract_product(size_t n, size_t m, const double *a, const double *b, double *matrix)
{
    for (size_t row = 0; row < n; row++) {
        for (size_t k = 0; k < m; k++) {
            const double factor = a[row * m + k];
            for (size_t column = 0; column < n; column++) {
                matrix[row * n + column] -= factor * b[column * m + k];
            }
        }
    }
}

void pk_kalman_update(const pk_kalman_correction *correction, double *covariance)
{
    const size_t n = correction->states;
    const size_t m = correction->rows;
    const workspace work = lay_out(correction);

    // A = (I - K H) P
    subtract_product(n, m, work.gain, work.cross, covariance);

    // A (I - K H)' + K R K' = A - (A H' - K R) K', which costs n^2 m rather than n^3.
    pk_dense_multiply_transposed(n, n, m, covariance, correction->jacobian, work.residue);
    for (size_t state = 0; state < n; state++) {
        for (size_t k = 0; k < m; k++) {
            work.residue[state * m + k] -=
                pk_dot(m, &work.gain[state * m], &correction->noise[k * m]);
        }
    }
    subtract_product(n, m, work.residue, work.gain, covariance);
    pk_dense_symmetrize(n, covariance);
}
