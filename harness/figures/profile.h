/** A surveyed signal against the distance along its route, and readings laid over it. */
#pragma once

#include "viz/page.h"

#include <posekeel/fingerprint.h>

typedef struct {
    const pk_fingerprint_database *database;
    const char *label; /**< Of the signal, with its unit. */
    size_t condition;  /**< The one that the estimator believes in. */

    /** Where the estimator put each reading so far, with the sensor's gain taken out. */
    const pk_fingerprint_sample *readings;
    size_t reading_count;
    const char *estimator_name;
    colour ink;

    /** Where the estimator now is, and where it should be. NaN leaves a mark out. */
    double match_m, match_sigma_m, true_m;
} signal_profile;

/** The survey of the believed condition, with the readings and the marks. */
void draw_signal_profile(const signal_profile *profile, draw_list *list, draw_rect area);

/** The same for this much of the route either side of the match, without a legend. */
void draw_signal_detail(const signal_profile *profile, double reach_m, draw_list *list,
                        draw_rect area);

/** A figure of the profile, with the estimator's name. */
void write_signal_profile(const signal_profile *profile, page *report);

/** A figure of every condition. `names` has one for each, or is null to number them. */
void write_signal_database(const pk_fingerprint_database *database, const char *label,
                           const char *const *names, page *report);
