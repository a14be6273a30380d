/**
 * Position along a route from a scalar signal that was surveyed beforehand: ambient light, radio
 * strength, the magnetic field's magnitude. docs/fingerprint.md has the models.
 */
#pragma once

#include <posekeel/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    PK_FINGERPRINT_MAX_CELLS = 1000000,
    PK_FINGERPRINT_MAX_CONDITIONS = 16,
    PK_FINGERPRINT_WINDOW = 5 /**< Readings in one of Chen et al.'s matches. */
};

/* The database */

/** Both in the signal's unit, and NaN where no pass came. */
typedef struct {
    double value;
    double sigma; /**< How far another pass is likely to differ, its gain aside. */
} pk_fingerprint_cell;

/** Cell k is centred on start_m + k * cell_m. You may also fill one in yourself. */
typedef struct {
    double start_m;
    double cell_m;
    size_t cell_count;      /**< Of each condition; at least 2. */
    size_t condition_count; /**< Such as lamps on and lamps off. */
    bool logarithmic;       /**< A sensor's gain multiplies the signal; otherwise it adds to it. */
    const pk_fingerprint_cell *cells; /**< Condition after condition. */
} pk_fingerprint_database;

typedef struct {
    double distance_m; /**< Along the route. */
    double value;
} pk_fingerprint_sample;

/** One trip along the route or a part of it, in either direction, with one sensor. */
typedef struct {
    const pk_fingerprint_sample *samples; /**< In the order taken; at least 2. */
    size_t count;
    size_t condition; /**< From 0, with none left out. */
} pk_fingerprint_pass;

/**
 * Brings the passes of each condition to one gain and averages them. The database is logarithmic
 * unless a sample is negative. PK_UNDETERMINED if a condition covers fewer than two cells, PK_FULL
 * if there would be too many.
 */
pk_status pk_fingerprint_database_create(const pk_fingerprint_pass *passes, size_t pass_count,
                                         double cell_m, pk_fingerprint_database **database);

/** Only for what pk_fingerprint_database_create() made. Accepts NULL. */
void pk_fingerprint_database_destroy(pk_fingerprint_database *database);

/** Interpolated between cells; NaN off the surveyed route. */
pk_fingerprint_cell pk_fingerprint_database_at(const pk_fingerprint_database *database,
                                               size_t condition, double distance_m);

/* Chen et al.'s match */

typedef struct {
    double distance_m;  /**< Of the newest reading: the centre of a cell. */
    double variance_m2; /**< The scatter of the cells that fit about as well. */
    size_t condition;
    double rms_residual; /**< In the signal's unit. */
} pk_fingerprint_fix;

/**
 * Equation (6): slides the window, whose distances are dead-reckoned and whose newest reading is
 * last, up to `radius_m` either way, and takes the cell and condition with the least sum of squared
 * differences. PK_UNDETERMINED if the window lies on surveyed cells nowhere in reach.
 */
pk_status pk_fingerprint_match(const pk_fingerprint_database *database,
                               const pk_fingerprint_sample window[PK_FINGERPRINT_WINDOW],
                               double radius_m, pk_fingerprint_fix *fix);

/* The tracker */

/** Fuses every reading so far, in constant memory. An instance serves one thread at a time. */
typedef struct pk_fingerprint_tracker pk_fingerprint_tracker;

typedef struct {
    double start_m;
    double start_sigma_m;
    double scale_sigma;      /**< Of the odometer's scale at the start, about 1. */
    double scale_drift;      /**< Sigma of the scale's change over one metre. */
    double odometer_sigma_m; /**< Random error over one metre; it grows with the root. */
    size_t particles;
    uint64_t seed;
} pk_fingerprint_tracker_config;

/** Signed travel along the route since the last step. At least one of the two is given. */
typedef struct {
    bool has_odometer;
    double odometer_m; /**< As read, with its unknown scale. */

    /** From a source of true scale, such as scans. Beside an odometer it also teaches the scale. */
    bool has_distance;
    double distance_m;
    double distance_variance_m2; /**< Positive. */
} pk_fingerprint_step;

typedef struct {
    double distance_m;
    double variance_m2;
    double scale; /**< True travel over the odometer's. */
    double scale_sigma;
    double gain; /**< Reading over database; reading minus database if that is not logarithmic. */
    size_t condition;
    double condition_probability;
    double
        mismatch_probability; /**< That the signal here is unlike the survey's, and is ignored. */
} pk_fingerprint_estimate;

pk_fingerprint_tracker_config pk_fingerprint_tracker_defaults(void);

/** Copies what it needs of the database. */
pk_status pk_fingerprint_tracker_create(const pk_fingerprint_tracker_config *config,
                                        const pk_fingerprint_database *database,
                                        pk_fingerprint_tracker **tracker);

/** Steps and readings may come at any rates, in any order. */
pk_status pk_fingerprint_tracker_predict(pk_fingerprint_tracker *tracker, pk_fingerprint_step step);

/** A reading taken where the latest step ended. */
pk_status pk_fingerprint_tracker_correct(pk_fingerprint_tracker *tracker, double value);

pk_fingerprint_estimate pk_fingerprint_tracker_estimate(const pk_fingerprint_tracker *tracker);

/** Accepts NULL. */
void pk_fingerprint_tracker_destroy(pk_fingerprint_tracker *tracker);

#ifdef __cplusplus
}
#endif
