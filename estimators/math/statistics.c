#include "math/statistics.h"

#include "math/scalar.h"

#include <float.h>
#include <math.h>

/* Halvings that narrow any bracket here to rounding. */
enum {
    BISECTIONS = 100
};

static void sift_down(size_t count, double *heap, size_t parent)
{
    const double value = heap[parent];
    for (size_t child = 2 * parent + 1; child < count; child = 2 * parent + 1) {
        if (child + 1 < count && heap[child + 1] > heap[child]) {
            child++;
        }
        if (heap[child] <= value) {
            break;
        }
        heap[parent] = heap[child];
        parent = child;
    }
    heap[parent] = value;
}

/* Heapsort, because qsort may allocate. */
void pk_sort(size_t count, double *values)
{
    for (size_t parent = count / 2; parent-- > 0;) {
        sift_down(count, values, parent);
    }
    while (count-- > 1) {
        const double largest = values[0];
        values[0] = values[count];
        values[count] = largest;
        sift_down(count, values, 0);
    }
}

double pk_sorted_quantile(size_t count, const double *sorted, double probability)
{
    const double position = probability * (double)(count - 1);
    const size_t below = (size_t)position;
    if (below + 1 >= count) {
        return sorted[count - 1];
    }
    return sorted[below] + (position - (double)below) * (sorted[below + 1] - sorted[below]);
}

double pk_median(size_t count, double *values)
{
    pk_sort(count, values);
    return pk_sorted_quantile(count, values, 0.5);
}

/* Stirling's series, since lgamma writes a global. */
static double log_gamma(double x)
{
    double product = 1;
    while (x < 20) {
        product *= x;
        x += 1;
    }
    const double r = 1 / (x * x);
    const double series = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / x;
    return (x - 0.5) * log(x) - x + 0.5 * log(2 * PK_PI) + series - log(product);
}

/* A value above which the chi-square's tail is smaller than rounding. */
static double chi_square_ceiling(double degrees_of_freedom)
{
    return degrees_of_freedom + 13 * sqrt(degrees_of_freedom) + 80;
}

double pk_chi_square_cdf(double value, double degrees_of_freedom)
{
    if (!(value > 0)) {
        return 0;
    }
    if (value >= chi_square_ceiling(degrees_of_freedom)) {
        return 1;
    }

    /* The series of the lower incomplete gamma function (Abramowitz and Stegun 6.5.29). */
    const double a = degrees_of_freedom / 2;
    const double x = value / 2;
    double term = 1;
    double sum = 1;
    for (size_t k = 1; term > DBL_EPSILON * sum; k++) {
        term *= x / (a + (double)k);
        sum += term;
    }
    return fmin(1, sum * exp(a * log(x) - x - log_gamma(a + 1)));
}

/* Where a rising function of (x, parameter) reaches `target`, for x from 0 to `high`. */
static double bisect(double (*rising)(double, double), double parameter, double target, double high)
{
    double low = 0;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        if (rising(middle, parameter) < target) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return (low + high) / 2;
}

double pk_chi_square_quantile(double probability, double degrees_of_freedom)
{
    return bisect(pk_chi_square_cdf, degrees_of_freedom, probability,
                  chi_square_ceiling(degrees_of_freedom));
}

/* P(|T| <= t), where tan(angle) = t / sqrt(degrees) (Abramowitz and Stegun 26.7.3 and 26.7.4). */
static double student_coverage(double angle, double degrees_of_freedom)
{
    const size_t degrees = (size_t)degrees_of_freedom;
    const size_t odd = degrees % 2;
    const double c = cos(angle);

    double term = odd ? c : 1;
    double sum = 0;
    for (size_t power = odd; power + 2 <= degrees; power += 2) {
        sum += term;
        term *= c * c * (double)(power + 1) / (double)(power + 2);
    }
    return odd ? (angle + sin(angle) * sum) * 2 / PK_PI : sin(angle) * sum;
}

double pk_student_interval(double confidence, size_t degrees_of_freedom)
{
    const double degrees = (double)degrees_of_freedom;
    return sqrt(degrees) * tan(bisect(student_coverage, degrees, confidence, PK_PI / 2));
}
