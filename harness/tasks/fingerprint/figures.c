#include "harness/tasks/fingerprint/figures.h"

#include "harness/figures/errors.h"
#include "harness/figures/ranks.h"
#include "harness/tasks/fingerprint/fingerprint.h"

#include <math.h>
#include <stdlib.h>

static const char SIGNAL_LABEL[] = "Signal";

/** In pixels. */
static const double HISTORY_HEIGHT = 250;
static const double ENVELOPE_HEIGHT = 200;

bool fingerprint_has_truth(const trial *run)
{
    const fingerprint_truth *truth = run->source.truth;
    for (size_t index = 0; index < truth->track.count; index++) {
        if (isfinite(truth->track.items[index].distance_m)) {
            return true;
        }
    }
    return false;
}

static error_sample sample_distance(const error_series *series, size_t which, size_t index)
{
    const fingerprint_truth *truth = series->run->source.truth;
    const fingerprint_estimates *estimates = series->run->estimators[which].instance.estimates;
    const fingerprint_true_place *actual = &truth->track.items[index];

    // The track of an estimator that failed ends early.
    if (index >= estimates->track.count) {
        return (error_sample){actual->stamp, NAN, NAN};
    }
    const pk_fingerprint_estimate *estimate = &estimates->track.items[index].estimate;
    return (error_sample){actual->stamp, estimate->distance_m - actual->distance_m,
                          sqrt(estimate->variance_m2)};
}

error_series fingerprint_errors(const trial *run, const char *label)
{
    const fingerprint_truth *truth = run->source.truth;
    return (error_series){
        .run = run, .label = label, .count = truth->track.count, .sample = sample_distance};
}

signal_profile fingerprint_profile(const trial *run, size_t which, pk_fingerprint_sample **readings)
{
    const fingerprint_briefing *briefing = run->source.briefing;
    const fingerprint_truth *truth = run->source.truth;
    const fingerprint_estimates *estimates = run->estimators[which].instance.estimates;

    *readings = allocate(estimates->track.count, sizeof **readings);
    signal_profile profile = {
        .database = briefing->database,
        .label = SIGNAL_LABEL,
        .readings = *readings,
        .reading_count = estimates->track.count,
        .estimator_name = run->estimators[which].choice->name,
        .ink = estimator_colour(run->plan, which),
        .match_m = NAN,
        .true_m = NAN,
    };

    for (size_t index = 0; index < estimates->track.count; index++) {
        const pk_fingerprint_estimate *estimate = &estimates->track.items[index].estimate;
        double value = truth->track.items[index].value;
        if (estimates->calibrates) {
            value =
                briefing->database->logarithmic ? value / estimate->gain : value - estimate->gain;
        }
        (*readings)[index] = (pk_fingerprint_sample){estimate->distance_m, value};

        profile.condition = estimate->condition;
        profile.match_m = estimate->distance_m;
        profile.match_sigma_m = sqrt(estimate->variance_m2);
        profile.true_m = truth->track.items[index].distance_m;
    }
    return profile;
}

void fingerprint_draw_history(const trial *run, bool with_legend, draw_list *list, draw_rect area)
{
    const bool has_truth = fingerprint_has_truth(run);
    const error_series errors =
        fingerprint_errors(run, has_truth ? "Position error (m)" : "Claimed position σ (m)");
    draw_error_history(&errors, has_truth ? HISTORY_OF_ERROR : HISTORY_OF_SIGMA, with_legend, list,
                       area);
}

static void write_profiles(const trial *finished, page *report)
{
    const fingerprint_briefing *briefing = finished->source.briefing;
    page_section(report, "The database");
    write_signal_database(briefing->database, SIGNAL_LABEL, NULL, report);

    page_section(report, "Readings on the database");
    page_note(report,
              "%s. Each reading stands where the estimator believed itself to be, with any gain "
              "that it estimated taken out. Peaks that lie beside the survey's show its error.",
              trial_origin(finished));
    for (size_t which = 0; which < finished->estimator_count; which++) {
        pk_fingerprint_sample *readings = NULL;
        const signal_profile profile = fingerprint_profile(finished, which, &readings);
        write_signal_profile(&profile, report);
        free(readings);
    }
}

static void write_history(const trial *finished, page *report)
{
    const bool has_truth = fingerprint_has_truth(finished);
    page_section(report, has_truth ? "Error over time" : "Claimed uncertainty over time");
    page_note(report, "%s%s. Each point is the root mean square over a short span.",
              trial_origin(finished),
              has_truth ? "" : " has no truth, so these are the estimators' own claims");

    draw_list *picture = draw_list_create(PAGE_FULL_WIDTH, HISTORY_HEIGHT);
    fingerprint_draw_history(finished, true, picture, draw_list_bounds(picture));
    page_figure(report, picture, "%s", "");
    draw_list_destroy(picture);
}

static void write_envelopes(const trial *finished, page *report)
{
    begin_envelope_section(finished, report);

    const double width = finished->estimator_count == 1 ? PAGE_FULL_WIDTH : PAGE_HALF_WIDTH;
    for (size_t which = 0; which < finished->estimator_count; which++) {
        char *label = format_text("%s (m)", finished->estimators[which].choice->name);
        const error_series errors = fingerprint_errors(finished, label);

        draw_list *picture = draw_list_create(width, ENVELOPE_HEIGHT);
        draw_error_envelope(&errors, which, picture, draw_list_bounds(picture));
        page_figure(report, picture, "%s", "");
        draw_list_destroy(picture);
        free(label);
    }
}

static void write_calibrations(const trial *finished, page *report)
{
    const fingerprint_briefing *briefing = finished->source.briefing;
    const char *const headings[] = {
        "Estimator", "Odometer scale",
        briefing->database->logarithmic ? "Sensor gain" : "Sensor offset", "Condition"};

    bool started = false;
    for (size_t which = 0; which < finished->estimator_count; which++) {
        const fingerprint_estimates *estimates = finished->estimators[which].instance.estimates;
        if (!estimates->calibrates || estimates->track.count == 0) {
            continue;
        }
        if (!started) {
            page_section(report, "Calibration found on the way");
            page_note(report,
                      "%s, at its end. The scale is true travel over the odometer's, ± 1σ. The "
                      "sensor is compared with the survey's.",
                      trial_origin(finished));
            page_table(report, COUNT_OF(headings), headings);
            started = true;
        }

        const pk_fingerprint_estimate *last =
            &estimates->track.items[estimates->track.count - 1].estimate;
        page_series_cell(report, estimator_colour(finished->plan, which),
                         finished->estimators[which].choice->name);
        page_cell(report, TONE_PLAIN, "%.3f\n± %.3f", last->scale, last->scale_sigma);
        page_cell(report, TONE_PLAIN, "%.3g", last->gain);
        page_cell(report, TONE_PLAIN, "%zu\n%.0f%% sure", last->condition,
                  100 * last->condition_probability);
    }
}

void fingerprint_write_figures(const trial *finished, page *report)
{
    write_profiles(finished, report);
    write_history(finished, report);
    if (fingerprint_has_truth(finished)) {
        write_envelopes(finished, report);
    }
    write_calibrations(finished, report);
}
