#include "harness/figures/profile.h"

#include "support/memory.h"
#include "viz/plot.h"

#include <math.h>
#include <stdlib.h>

static const double FIGURE_HEIGHT = 240;
static const double MATCH_SIGMAS = 3;

/** A survey that spans more than this factor is plotted on a logarithmic axis. */
static const double WIDEST_LINEAR_SPAN = 30;

/** Beyond this, readings are thinned, which bounds the size of a report. */
static const size_t MOST_READINGS = 1500;

static plot_axis route_axis(const pk_fingerprint_database *database)
{
    const double length_m = (double)(database->cell_count - 1) * database->cell_m;
    return (plot_axis){"distance along the route (m)", false, database->start_m,
                       database->start_m + length_m};
}

static plot_axis signal_axis(const pk_fingerprint_database *database, const char *label)
{
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < database->cell_count * database->condition_count; i++) {
        least = fmin(least, database->cells[i].value);
        most = fmax(most, database->cells[i].value);
    }
    return (plot_axis){.label = label,
                       .logarithmic = least > 0 && most > WIDEST_LINEAR_SPAN * least};
}

/** A condition's values, in a band of one sigma. Cells far from those shown are left out. */
static void plot_condition(plot *chart, const pk_fingerprint_database *database, size_t condition,
                           plot_axis shown, const char *name, colour ink)
{
    const size_t count = database->cell_count;
    double *along_m = allocate(4 * count, sizeof *along_m);
    double *values = along_m + count;
    double *low = values + count;
    double *high = low + count;

    for (size_t i = 0; i < count; i++) {
        along_m[i] = database->start_m + (double)i * database->cell_m;
        const bool near =
            along_m[i] > shown.low - database->cell_m && along_m[i] < shown.high + database->cell_m;
        const pk_fingerprint_cell cell =
            near ? database->cells[condition * count + i] : (pk_fingerprint_cell){NAN, NAN};
        values[i] = cell.value;
        high[i] = cell.value + cell.sigma;

        // A signal that a gain multiplies is as likely to be halved as doubled.
        low[i] = database->logarithmic && high[i] > 0 ? cell.value * cell.value / high[i]
                                                      : cell.value - cell.sigma;
    }

    plot_band(chart, NULL, count, along_m, low, high, colour_faded(ink, 0.16));
    plot_line(chart, name, count, along_m, values, (draw_pen){ink, 1.2, 0});
    free(along_m);
}

static void plot_readings(plot *chart, const signal_profile *profile, plot_axis shown,
                          const char *name)
{
    double *along_m = allocate(2 * profile->reading_count, sizeof *along_m);
    double *values = along_m + profile->reading_count;
    size_t inside = 0;
    for (size_t i = 0; i < profile->reading_count; i++) {
        const pk_fingerprint_sample reading = profile->readings[i];
        if (reading.distance_m >= shown.low && reading.distance_m <= shown.high) {
            along_m[inside] = reading.distance_m;
            values[inside++] = reading.value;
        }
    }

    const size_t stride = 1 + inside / MOST_READINGS;
    size_t kept = 0;
    for (size_t i = 0; i < inside; i += stride) {
        along_m[kept] = along_m[i];
        values[kept++] = values[i];
    }

    plot_points(chart, name, kept, along_m, values, profile->ink);
    free(along_m);
}

static void draw_profile(const signal_profile *profile, plot_axis shown, bool with_legend,
                         draw_list *list, draw_rect area)
{
    plot *chart = plot_create(shown, signal_axis(profile->database, profile->label));
    char *readings_name = format_text("readings, placed by %s", profile->estimator_name);

    plot_condition(chart, profile->database, profile->condition, shown,
                   with_legend ? "survey" : NULL, palette_wall);
    plot_readings(chart, profile, shown, with_legend ? readings_name : NULL);

    const double reach_m = MATCH_SIGMAS * profile->match_sigma_m;
    if (isfinite(profile->match_m + reach_m)) {
        plot_zone(chart, with_legend ? "match ± 3σ" : NULL, profile->match_m - reach_m,
                  profile->match_m + reach_m, colour_faded(profile->ink, 0.3));
    }
    if (isfinite(profile->true_m)) {
        // A line with no points puts the zone's thin stroke in the legend.
        plot_zone(chart, NULL, profile->true_m, profile->true_m, palette_truth);
        plot_line(chart, with_legend ? "truth" : NULL, 0, &profile->true_m, &profile->true_m,
                  (draw_pen){palette_truth, 1, 0});
    }
    plot_draw(chart, list, area);

    plot_destroy(chart);
    free(readings_name);
}

void draw_signal_profile(const signal_profile *profile, draw_list *list, draw_rect area)
{
    draw_profile(profile, route_axis(profile->database), true, list, area);
}

void draw_signal_detail(const signal_profile *profile, double reach_m, draw_list *list,
                        draw_rect area)
{
    const double centre_m =
        isfinite(profile->match_m) ? profile->match_m : profile->database->start_m;
    const plot_axis shown = {"distance (m)", false, centre_m - reach_m, centre_m + reach_m};
    draw_profile(profile, shown, false, list, area);
}

void write_signal_profile(const signal_profile *profile, page *report)
{
    signal_profile unmarked = *profile;
    unmarked.match_m = NAN;
    unmarked.true_m = NAN;

    draw_list *picture = draw_list_create(PAGE_FULL_WIDTH, FIGURE_HEIGHT);
    draw_signal_profile(&unmarked, picture, draw_list_bounds(picture));
    page_figure(report, picture, "%s", "");
    draw_list_destroy(picture);
}

void write_signal_database(const pk_fingerprint_database *database, const char *label,
                           const char *const *names, page *report)
{
    plot *chart = plot_create(route_axis(database), signal_axis(database, label));
    for (size_t condition = 0; condition < database->condition_count; condition++) {
        const colour ink = condition == 0 ? palette_wall : palette_series(3 + condition);
        char *name =
            names != NULL ? copy_text(names[condition]) : format_text("condition %zu", condition);
        plot_condition(chart, database, condition, route_axis(database),
                       database->condition_count > 1 ? name : NULL, ink);
        free(name);
    }

    draw_list *picture = draw_list_create(PAGE_FULL_WIDTH, FIGURE_HEIGHT);
    plot_draw(chart, picture, draw_list_bounds(picture));
    page_figure(report, picture,
                "The survey, in cells of %.3g m. The shade is how far another pass is likely to "
                "differ (1σ).",
                database->cell_m);

    draw_list_destroy(picture);
    plot_destroy(chart);
}
