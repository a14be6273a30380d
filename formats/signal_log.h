/** Tables of a scalar signal along a route: surveys, and walks with an odometer. */
#pragma once

#include "support/failure.h"
#include "support/memory.h"
#include "support/stamp.h"

#include <posekeel/fingerprint.h>

typedef struct {
    char *condition; /**< Null if the file names none. */
    LIST(pk_fingerprint_sample) samples;
} survey_log;

typedef struct {
    nanoseconds stamp;
    double odometer_m; /**< The running total. */
    double value;      /**< NaN for an empty cell. */
} walk_row;

/** In time order. Free its `items`. */
typedef LIST(walk_row) walk_log;

/** Gives at least two samples. Release the log whether or not it succeeds. */
bool survey_log_read(const char *path, survey_log *pass, failure *why);
void survey_log_release(survey_log *pass);

/** Gives at least one row. */
bool walk_log_read(const char *path, walk_log *rows, failure *why);
