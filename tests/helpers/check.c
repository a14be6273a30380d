#include "helpers/check.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double DIFFERENCE_STEP = 1e-6;
static const double JACOBIAN_TOLERANCE = 1e-6;

void check_between(double actual, double low, double high, const char *expression, const char *file,
                   int line)
{
    if (!(actual >= low && actual <= high)) {
        print_error("%s is %.15g, outside %.15g to %.15g\n", expression, actual, low, high);
        _fail(file, line);
    }
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (strstr(text, part) == NULL) {
        print_error("\"%s\" is not in:\n%s\n", part, text);
        _fail(file, line);
    }
}

void check_jacobian(vector_function *function, const void *context, size_t inputs,
                    const double *point, size_t outputs, const double *jacobian, const char *file,
                    int line)
{
    double *moved = allocate(inputs, sizeof *moved);
    double *above = allocate(outputs, sizeof *above);
    double *below = allocate(outputs, sizeof *below);
    size_t wrong = 0;

    for (size_t column = 0; column < inputs; column++) {
        memcpy(moved, point, inputs * sizeof *moved);
        moved[column] = point[column] + DIFFERENCE_STEP;
        function(context, moved, above);
        moved[column] = point[column] - DIFFERENCE_STEP;
        function(context, moved, below);

        for (size_t row = 0; row < outputs; row++) {
            const double numeric = (above[row] - below[row]) / (2 * DIFFERENCE_STEP);
            const double given = jacobian[row * inputs + column];
            if (!(fabs(given - numeric) <= JACOBIAN_TOLERANCE * (1 + fabs(numeric)))) {
                print_error("entry (%zu, %zu) is %.9g; differences give %.9g\n", row, column, given,
                            numeric);
                wrong++;
            }
        }
    }

    free(moved);
    free(above);
    free(below);
    if (wrong > 0) {
        _fail(file, line);
    }
}
