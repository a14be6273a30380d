/**
 * Plots. Add the data, which is copied, and then draw; the axes fit the data unless told otherwise.
 *
 * A plot holds either series (lines, bands, points, histograms) or labelled rows (bars, spreads),
 * whose values run along x. A series with a name appears in the legend. Values that are not finite
 * leave a gap.
 */
#pragma once

#include "viz/draw.h"

typedef struct plot plot;

typedef struct {
    const char *label; /**< With its unit, as in "time (s)"; may be null. */
    bool logarithmic;
    double low, high; /**< Leave both zero to fit the data. */
} plot_axis;

/** The labels must last as long as the plot. */
plot *plot_create(plot_axis x, plot_axis y);
void plot_destroy(plot *chart);

void plot_line(plot *chart, const char *name, size_t count, const double *x, const double *y,
               draw_pen pen);
void plot_points(plot *chart, const char *name, size_t count, const double *x, const double *y,
                 colour fill);

/** The area from `low` to `high` over rising x, such as a 3-sigma envelope. */
void plot_band(plot *chart, const char *name, size_t count, const double *x, const double *low,
               const double *high, colour fill);

/**
 * Counts the values in equal bins over the x axis, which must be linear and have its range given.
 * A value beyond that range counts in the bin at its end.
 */
void plot_histogram(plot *chart, const char *name, size_t count, const double *values, size_t bins,
                    colour fill);

/** A row with a bar, and a note (which may be null) at its end. */
void plot_bar(plot *chart, const char *label, double value, colour fill, const char *note);

/** A row with a dot for each value and a stroke at their median. */
void plot_spread(plot *chart, const char *label, size_t count, const double *values, colour fill);

/** Shades a range of x behind the data, such as the values that are acceptable. */
void plot_zone(plot *chart, const char *name, double low, double high, colour fill);

/** A height that suits a plot of rows. */
double plot_rows_height(const plot *chart);

/** Draws the plot with its axes and legend, all inside the area. */
void plot_draw(const plot *chart, draw_list *list, draw_rect area);
