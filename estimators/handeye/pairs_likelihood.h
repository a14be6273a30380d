/** The most likely model and noise, when each part of a pair's error follows Student's t. */
#pragma once

#include "handeye/pairs_model.h"

typedef struct {
    pk_pair_model model;
    size_t unknowns;
    double spread[PK_PAIR_PARTS];   /**< The squared scale of the t distribution. */
    double absorbed[PK_PAIR_PARTS]; /**< Degrees of freedom that the fit took from each part. */
} pk_pairs_fit;

/** Needs at least one pair. Directions that the pairs leave free get arbitrary values. */
pk_pairs_fit pk_pairs_maximise_likelihood(const pk_pair_set *set, size_t unknowns);

bool pk_pairs_is_outlier(const pk_pairs_fit *fit, const pk_pair_error *error);
