/** The noise of the pairs that fit, and the covariance of the model that follows from it. */
#pragma once

#include "handeye/pairs_likelihood.h"

enum {
    PK_PAIR_AXES = 6
};

typedef struct {
    size_t inliers;
    double sigma[PK_PAIR_PARTS];
    double freedom; /**< Degrees of freedom behind the less certain sigma. */

    /** Covariance of an error in sigmas: the identity if no axis is worse than another. */
    double shape[PK_PAIR_AXES][PK_PAIR_AXES];

    double persistence; /**< Correlation of one pair's error with the next one's; 0 if unproven. */
} pk_pairs_noise;

pk_pairs_noise pk_pairs_measure_noise(const pk_pair_set *set, const pk_pairs_fit *fit);

/** Of a step of the model: fit->unknowns squared numbers. False if there is none. */
bool pk_pairs_covariance(const pk_pair_set *set, const pk_pairs_fit *fit,
                         const pk_pairs_noise *noise, double *covariance);
