/** Order statistics, and the distributions behind gates and confidence intervals. */
#pragma once

#include <stddef.h>

/** Sorts into rising order without allocating. The values must not be NaN. */
void pk_sort(size_t count, double *values);

/** The quantile of at least one sorted value, interpolated linearly; 0.5 gives the median. */
double pk_sorted_quantile(size_t count, const double *sorted, double probability);

/** The median of at least one value. It leaves them sorted. */
double pk_median(size_t count, double *values);

/** The probability that a chi-square variable is at most `value`. */
double pk_chi_square_cdf(double value, double degrees_of_freedom);

double pk_chi_square_quantile(double probability, double degrees_of_freedom);

/** The t for which a Student variable lies between -t and t with probability `confidence`. */
double pk_student_interval(double confidence, size_t degrees_of_freedom);
