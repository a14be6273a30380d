#include "support/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void failure_set(failure *why, const char *format, ...)
{
    failure next = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(next.message, sizeof next.message, format, arguments);
    va_end(arguments);
    *why = next;
}

/* Every point of a study reads the same files, and would repeat their warnings. */
static bool was_said(const failure *warning)
{
    enum {
        REMEMBERED = 16
    };
    static failure said[REMEMBERED];
    static size_t count;

    for (size_t i = 0; i < REMEMBERED; i++) {
        if (strcmp(said[i].message, warning->message) == 0) {
            return true;
        }
    }
    said[count++ % REMEMBERED] = *warning;
    return false;
}

void warn_user(const char *format, ...)
{
    failure warning = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);

    flockfile(stderr);
    if (!was_said(&warning)) {
        fprintf(stderr, "warning: %s\n", warning.message);
    }
    funlockfile(stderr);
}
