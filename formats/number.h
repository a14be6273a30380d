/** Numbers as people write them: with a decimal point or comma, and an optional exponent. */
#pragma once

#include "support/stamp.h"

#include <stdbool.h>
#include <stddef.h>

/** Whether these `length` bytes are one number. "nan", "inf" and hexadecimal are not. */
bool number_is_valid(const char *text, size_t length);

/** Whether they are a usual spelling of NaN or infinity. */
bool number_is_missing(const char *text, size_t length);

/** The '.' or ',' of a number such as "1,234", which may separate thousands; otherwise zero. */
char number_thousands_mark(const char *text, size_t length);

/** The result is infinite if it is too large for a double. */
bool number_parse(const char *text, size_t length, double *value);

/**
 * The number times 10^`power`, rounded to a whole number without passing through a double.
 * False beyond 146 years of nanoseconds, so that the difference of two stamps cannot overflow.
 */
bool number_parse_stamp(const char *text, int power, nanoseconds *stamp);
