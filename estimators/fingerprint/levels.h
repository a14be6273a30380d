/** A signal's level: the scale on which a sensor's gain is an offset. Also the limits of input. */
#pragma once

#include <posekeel/fingerprint.h>

#include <math.h>

#define PK_FINGERPRINT_LARGEST_VALUE 1e12
#define PK_FINGERPRINT_LONGEST_M 1e7
#define PK_FINGERPRINT_SMALLEST_CELL_M 1e-3

/** Below the knee a logarithm would only magnify the noise, so levels turn linear there. */
typedef struct {
    double knee; /**< 0 if the level is the value itself. */
} pk_level_scale;

static inline pk_level_scale pk_level_scale_for(bool logarithmic, double mean_magnitude)
{
    const double knee_share = 0.05;
    const double knee = fmax(knee_share * mean_magnitude, 1e-30);
    return (pk_level_scale){logarithmic ? knee : 0};
}

static inline double pk_level_of(pk_level_scale scale, double value)
{
    return scale.knee > 0 ? asinh(value / scale.knee) : value;
}

static inline double pk_level_to_value(pk_level_scale scale, double level)
{
    return scale.knee > 0 ? scale.knee * sinh(level) : level;
}

/** The change of the value for a unit change of the level. */
static inline double pk_level_stretch(pk_level_scale scale, double value)
{
    return scale.knee > 0 ? hypot(value, scale.knee) : 1;
}

static inline bool pk_fingerprint_sample_is_valid(pk_fingerprint_sample sample)
{
    return fabs(sample.distance_m) <= PK_FINGERPRINT_LONGEST_M &&
           fabs(sample.value) <= PK_FINGERPRINT_LARGEST_VALUE;
}

/** Checks everything but the cells' contents. */
static inline bool pk_fingerprint_layout_is_valid(const pk_fingerprint_database *database)
{
    return database != NULL && database->cells != NULL && database->cell_count >= 2 &&
           database->cell_count <= PK_FINGERPRINT_MAX_CELLS && database->condition_count >= 1 &&
           database->condition_count <= PK_FINGERPRINT_MAX_CONDITIONS &&
           fabs(database->start_m) <= PK_FINGERPRINT_LONGEST_M &&
           database->cell_m >= PK_FINGERPRINT_SMALLEST_CELL_M &&
           database->cell_m <= PK_FINGERPRINT_LONGEST_M;
}
