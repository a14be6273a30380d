/** Sets of poses as probability distributions. */
#pragma once

#include "math/random.h"

#include <posekeel/geometry3.h>

/** Draws from a Gaussian, whose covariance must be positive definite. */
void pk_particles_draw(const pk_pose3_estimate *gaussian, pk_random *random, size_t count,
                       pk_pose3 *particles);

/** The logarithm of the Gaussian's density at each particle. */
void pk_particles_log_density(const pk_pose3_estimate *gaussian, size_t count,
                              const pk_pose3 *particles, double *log_densities);

/**
 * The mean and covariance of resampled particles. Copies of a few would claim certainty, so the
 * covariance from before they were weighed is added, over the square of the effective sample size.
 */
pk_pose3_estimate pk_particles_estimate(size_t count, const pk_pose3 *particles,
                                        const pk_mat6 *unweighed, double sample_size);

/** The logarithm of the sum of the weights. */
double pk_weights_log_sum(size_t count, const double *log_weights);

/**
 * Draws `draws` indices, each with a probability in proportion to its weight, by systematic
 * resampling. Returns the effective sample size of the weights.
 */
double pk_weights_resample(size_t count, const double *log_weights, pk_random *random, size_t draws,
                           size_t *drawn);
