/** The correction of one Gaussian by one view, leaving out sightings that do not fit. */
#pragma once

#include "handeye/filter_model.h"

#include <posekeel/handeye_filter.h>

typedef struct {
    pk_filter_mean mean;
    double *covariance;
    double log_weight;
} pk_filter_hypothesis;

typedef struct {
    pk_handeye_filter_method method;
    pk_filter_model model;
    double *kalman;    /**< The workspace of filters/kalman.h. */
    double *step;      /**< states */
    double *posterior; /**< states x states */
} pk_filter_corrector;

/** The number of doubles that a corrector needs. */
size_t pk_filter_corrector_size(size_t markers);

pk_filter_corrector pk_filter_corrector_in(double *memory, size_t markers,
                                           pk_handeye_filter_method method);

/** Returns the normalised innovation squared. Only the sightings that were used stay in `view`. */
double pk_filter_correct(pk_filter_corrector *corrector, pk_filter_hypothesis *hypothesis,
                         pk_filter_view *view);

/** A chi-square variable as a nearly standard normal one (Wilson and Hilferty). */
double pk_filter_surprise(double nis, size_t sightings);
