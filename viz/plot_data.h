/** The inside of a plot: plot.c collects the data and plot_draw.c draws it. */
#pragma once

#include "support/memory.h"
#include "viz/plot.h"

typedef enum {
    SERIES_LINE,
    SERIES_POINTS,
    SERIES_BAND,
    SERIES_HISTOGRAM,
    SERIES_ZONE,
    SERIES_BAR,
    SERIES_SPREAD
} series_kind;

typedef struct {
    series_kind kind;
    char *name; /**< For the legend, or the label of a row; may be null. */
    char *note;
    size_t count;
    double *x;
    double *y;     /**< Null in a zone or a row; the lower edge of a band. */
    double *upper; /**< Null except in a band. */
    draw_pen pen;
    size_t row;
} plot_series;

struct plot {
    plot_axis x, y;
    LIST(plot_series) series;
    size_t rows;
};

static inline bool is_row(const plot_series *series)
{
    return series->kind == SERIES_BAR || series->kind == SERIES_SPREAD;
}

/** The axes with their ranges filled in from the data. Rows count down from y = 0. */
plot_axis plot_fitted_x(const plot *chart);
plot_axis plot_fitted_y(const plot *chart);
