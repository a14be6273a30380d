/** cmocka, and the checks that many tests share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/** Declares a test, which is named for the behaviour that it shows. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/** The exit status by which a test program reports itself skipped. */
enum {
    EXIT_SKIPPED = 77
};

#define assert_near(actual, expected, tolerance)                                                   \
    check_between(actual, (expected) - (tolerance), (expected) + (tolerance), #actual, __FILE__,   \
                  __LINE__)

#define assert_between(actual, low, high)                                                          \
    check_between(actual, low, high, #actual, __FILE__, __LINE__)

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

/** A function of `inputs` numbers to `outputs` numbers. */
typedef void vector_function(const void *context, const double *input, double *output);

/** Compares a row-major outputs x inputs Jacobian with central differences about `point`. */
#define assert_jacobian(function, context, inputs, point, outputs, jacobian)                       \
    check_jacobian(function, context, inputs, point, outputs, jacobian, __FILE__, __LINE__)

void check_between(double actual, double low, double high, const char *expression, const char *file,
                   int line);
void check_contains(const char *text, const char *part, const char *file, int line);
void check_jacobian(vector_function *function, const void *context, size_t inputs,
                    const double *point, size_t outputs, const double *jacobian, const char *file,
                    int line);
