/** Why something could not be done, in words for the user: where, what, and what to do. */
#pragma once

#include <stdbool.h>

typedef struct {
    char message[2048];
    bool undetermined; /**< The input is sound, but holds no answer. failure_set clears it. */
} failure;

/** Sets the message, as printf would. The arguments may include the old message. */
void failure_set(failure *why, const char *format, ...) __attribute__((format(printf, 2, 3)));

/** Sets the message and is false, for `return FAIL(why, ...)`. */
#define FAIL(why, ...) (failure_set(why, __VA_ARGS__), false)

/** Prints "warning: ..." as one line on standard error, unless it has lately done so. */
void warn_user(const char *format, ...) __attribute__((format(printf, 1, 2)));
