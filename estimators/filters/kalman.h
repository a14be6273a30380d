/**
 * The Kalman correction for any number of states, in three stages: innovate, so that the caller can
 * gate or reweight; step, so that it can iterate; and update. Matrices are row-major.
 */
#pragma once

#include <posekeel/status.h>

#include <stddef.h>

/** The number of doubles in the workspace of a correction. */
#define PK_KALMAN_WORKSPACE(states, rows) ((rows) * (3 * (size_t)(states) + (rows) + 1))

typedef struct {
    size_t states;
    size_t rows;
    const double *innovation; /**< rows: measured less predicted, with angles wrapped. */
    const double *jacobian;   /**< rows x states */
    const double *noise;      /**< rows x rows, symmetric positive definite. */
    double *workspace;        /**< Carries the first stage's results to the other two. */
} pk_kalman_correction;

/** How well a measurement fits its prediction. */
typedef struct {
    double nis;            /**< Normalised innovation squared. */
    double log_likelihood; /**< Of the innovation's Gaussian density. */
} pk_kalman_fit;

/**
 * The covariance is symmetric, and may be only semidefinite. PK_SINGULAR if the innovation's is not
 * positive definite; PK_INVALID_ARGUMENT if the innovation is not finite.
 */
pk_status pk_kalman_innovate(const pk_kalman_correction *correction, const double *covariance,
                             pk_kalman_fit *fit);

/** The change in the state, which the caller applies in the way that its state needs. */
void pk_kalman_step(const pk_kalman_correction *correction, double *step);

/** Corrects the covariance in Joseph's form, which rounding in the gain cannot make indefinite. */
void pk_kalman_update(const pk_kalman_correction *correction, double *covariance);
