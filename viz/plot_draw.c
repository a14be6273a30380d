#include "math/statistics.h"
#include "viz/legend.h"
#include "viz/plot_data.h"
#include "viz/ticks.h"

#include <math.h>
#include <stdlib.h>

/** Layout, in pixels. */
static const double ROW_HEIGHT = 28;
static const double LINE_HEIGHT = 20;
static const double LABEL_GAP = 7;
static const double LEAST_LEFT_MARGIN = 44;
static const double RIGHT_MARGIN = 14;
static const double X_TICK_SPACING = 60;
static const double Y_TICK_SPACING = 26;

/** The rectangle that holds the data, and the ranges that it spans. */
typedef struct {
    draw_list *list;
    draw_rect area;
    plot_axis x, y;
} plot_frame;

static text_style label_style(colour ink, text_align align)
{
    return (text_style){.colour = ink, .size = 11, .align = align};
}

static double share_of_axis(plot_axis axis, double value)
{
    if (axis.logarithmic) {
        return log(value / axis.low) / log(axis.high / axis.low);
    }
    return (value - axis.low) / (axis.high - axis.low);
}

static pk_vec2 to_pixel(const plot_frame *frame, double x, double y)
{
    return (pk_vec2){frame->area.x + frame->area.width * share_of_axis(frame->x, x),
                     frame->area.y + frame->area.height * (1 - share_of_axis(frame->y, y))};
}

/** Keeps, of each run of points in one column of pixels, the highest and the lowest. */
static size_t keep_column_extremes(size_t count, pk_vec2 *points)
{
    size_t kept = 0;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        size_t top = first;
        size_t bottom = first;
        while (end < count && floor(points[end].x) == floor(points[first].x) &&
               isfinite(points[end].y) == isfinite(points[first].y)) {
            top = points[end].y < points[top].y ? end : top;
            bottom = points[end].y > points[bottom].y ? end : bottom;
            end++;
        }

        const pk_vec2 later = points[top > bottom ? top : bottom];
        points[kept++] = points[top < bottom ? top : bottom];
        if (top != bottom) {
            points[kept++] = later;
        }
    }
    return kept;
}

/** Fills `pixels` with a curve and returns how many it takes. */
static size_t trace_curve(const plot_frame *frame, size_t count, const double *x, const double *y,
                          pk_vec2 *pixels)
{
    for (size_t i = 0; i < count; i++) {
        pixels[i] = to_pixel(frame, x[i], y[i]);
    }
    return keep_column_extremes(count, pixels);
}

/** Draws the part of a band that starts at `first`, as far as the next gap; returns its length. */
static size_t draw_band_part(const plot_frame *frame, const plot_series *band, size_t first,
                             pk_vec2 *pixels)
{
    size_t count = 0;
    while (first + count < band->count && isfinite(band->y[first + count]) &&
           isfinite(band->upper[first + count])) {
        count++;
    }

    // The outline runs forwards along the lower edge and back along the upper one.
    const size_t lower = trace_curve(frame, count, band->x + first, band->y + first, pixels);
    pk_vec2 *back = pixels + lower;
    const size_t upper = trace_curve(frame, count, band->x + first, band->upper + first, back);
    for (size_t i = 0; i < upper / 2; i++) {
        const pk_vec2 swapped = back[i];
        back[i] = back[upper - 1 - i];
        back[upper - 1 - i] = swapped;
    }

    draw_polygon(frame->list, lower + upper, pixels, band->pen.colour, (draw_pen){0});
    return count;
}

static void draw_histogram(const plot_frame *frame, const plot_series *histogram)
{
    for (size_t i = 0; i + 1 < histogram->count; i++) {
        const pk_vec2 top = to_pixel(frame, histogram->x[i], histogram->y[i]);
        const pk_vec2 foot = to_pixel(frame, histogram->x[i + 1], 0);
        const draw_rect bar = {top.x + 0.5, top.y, foot.x - top.x - 1, foot.y - top.y};
        if (histogram->y[i] > 0) {
            draw_box(frame->list, bar, histogram->pen.colour, (draw_pen){0});
        }
    }
}

static void draw_zone(const plot_frame *frame, const plot_series *zone)
{
    const double left = to_pixel(frame, zone->x[0], 0).x;
    const double width = fmax(to_pixel(frame, zone->x[1], 0).x - left, 1);
    draw_box(frame->list, (draw_rect){left, frame->area.y, width, frame->area.height},
             zone->pen.colour, (draw_pen){0});
}

static void draw_bar(const plot_frame *frame, const plot_series *bar)
{
    const double thickness = 16;
    const pk_vec2 end = to_pixel(frame, bar->x[0], -(double)bar->row);
    const double start = frame->x.logarithmic ? frame->area.x : to_pixel(frame, 0, 0).x;
    draw_box(frame->list, (draw_rect){start, end.y - thickness / 2, end.x - start, thickness},
             bar->pen.colour, (draw_pen){0});
}

static void draw_spread(const plot_frame *frame, const plot_series *spread)
{
    // Steps of the golden ratio scatter the dots evenly across the row, the same way every time.
    const double golden_ratio = 0.6180339887;
    const size_t most_dots = 400;
    const double row = -(double)spread->row;

    double *sorted = allocate(spread->count, sizeof *sorted);
    size_t count = 0;
    for (size_t i = 0; i < spread->count; i++) {
        if (isfinite(spread->x[i])) {
            sorted[count++] = spread->x[i];
        }
    }
    pk_sort(count, sorted);

    // Very many values are shown by evenly spaced quantiles, the extremes among them.
    const size_t dots = count < most_dots ? count : most_dots;
    for (size_t i = 0; i < dots; i++) {
        const double value = sorted[dots > 1 ? i * (count - 1) / (dots - 1) : 0];
        const double scatter = fmod(0.5 + (double)i * golden_ratio, 1) - 0.5;
        draw_disc(frame->list, to_pixel(frame, value, row + scatter / 2), 2.6,
                  colour_faded(spread->pen.colour, 0.6));
    }
    if (count > 0) {
        const double median = pk_sorted_quantile(count, sorted, 0.5);
        draw_line(frame->list, to_pixel(frame, median, row - 0.36),
                  to_pixel(frame, median, row + 0.36), (draw_pen){palette_ink, 1.6, 0});
    }
    free(sorted);
}

static void draw_series(const plot_frame *frame, const plot_series *series)
{
    pk_vec2 *pixels = allocate(2 * series->count, sizeof *pixels);
    switch (series->kind) {
    case SERIES_LINE:
        draw_polyline(frame->list, trace_curve(frame, series->count, series->x, series->y, pixels),
                      pixels, series->pen);
        break;
    case SERIES_POINTS:
        for (size_t i = 0; i < series->count; i++) {
            draw_disc(frame->list, to_pixel(frame, series->x[i], series->y[i]), 3,
                      series->pen.colour);
        }
        break;
    case SERIES_BAND:
        for (size_t first = 0; first < series->count; first++) {
            first += draw_band_part(frame, series, first, pixels);
        }
        break;
    case SERIES_HISTOGRAM:
        draw_histogram(frame, series);
        break;
    case SERIES_ZONE:
        draw_zone(frame, series);
        break;
    case SERIES_BAR:
        draw_bar(frame, series);
        break;
    case SERIES_SPREAD:
        draw_spread(frame, series);
        break;
    }
    free(pixels);
}

static void draw_row_text(const plot_frame *frame, const plot_series *row)
{
    const double y = to_pixel(frame, frame->x.low, -(double)row->row).y;
    draw_text(frame->list, (pk_vec2){frame->area.x - LABEL_GAP, y},
              label_style(palette_ink, ALIGN_RIGHT), "%s", row->name);

    if (row->note != NULL) {
        const double end = fmin(fmax(to_pixel(frame, row->x[0], 0).x, frame->area.x),
                                frame->area.x + frame->area.width);
        draw_text(frame->list, (pk_vec2){end + LABEL_GAP, y}, label_style(palette_ink, ALIGN_LEFT),
                  "%s", row->note);
    }
}

static void draw_axes(const plot_frame *frame, const tick_list *y_ticks)
{
    const draw_rect area = frame->area;
    const draw_pen grid = {palette_grid, 1, 0};
    const double right = area.x + area.width;
    const double bottom = area.y + area.height;

    const tick_list x_ticks = choose_ticks(frame->x.low, frame->x.high, frame->x.logarithmic,
                                           area.width / X_TICK_SPACING);
    for (size_t i = 0; i < x_ticks.count; i++) {
        const double x = floor(to_pixel(frame, x_ticks.items[i].value, 0).x) + 0.5;
        draw_line(frame->list, (pk_vec2){x, area.y}, (pk_vec2){x, bottom}, grid);
        draw_text(frame->list, (pk_vec2){x, bottom + 12}, label_style(palette_muted, ALIGN_CENTRE),
                  "%s", x_ticks.items[i].label);
    }
    for (size_t i = 0; i < y_ticks->count; i++) {
        const double y = floor(to_pixel(frame, 0, y_ticks->items[i].value).y) + 0.5;
        draw_line(frame->list, (pk_vec2){area.x, y}, (pk_vec2){right, y}, grid);
        draw_text(frame->list, (pk_vec2){area.x - LABEL_GAP, y},
                  label_style(palette_muted, ALIGN_RIGHT), "%s", y_ticks->items[i].label);
    }

    const pk_vec2 corner[] = {
        {area.x + 0.5, area.y}, {area.x + 0.5, bottom + 0.5}, {right, bottom + 0.5}};
    draw_polyline(frame->list, COUNT_OF(corner), corner, (draw_pen){palette_border, 1, 0});
    if (frame->x.label != NULL) {
        draw_text(frame->list, (pk_vec2){area.x + area.width / 2, bottom + 10 + LINE_HEIGHT},
                  label_style(palette_muted, ALIGN_CENTRE), "%s", frame->x.label);
    }
}

/** Draws the label of the y axis with the legend beside it, and returns their height. */
static double draw_heading(const plot *chart, draw_list *list, draw_rect area)
{
    if (chart->y.label != NULL) {
        const text_style style = {.colour = palette_ink, .size = 12, .bold = true};
        draw_text(list, (pk_vec2){area.x, area.y + LINE_HEIGHT / 2}, style, "%s", chart->y.label);

        const double indent = draw_text_width(chart->y.label, style) + LINE_HEIGHT;
        area.x += indent;
        area.width -= indent;
    }

    legend_entry *entries = allocate(chart->series.count, sizeof *entries);
    size_t count = 0;
    for (size_t i = 0; i < chart->series.count; i++) {
        const plot_series *series = &chart->series.items[i];
        if (series->name != NULL && !is_row(series)) {
            const legend_symbol filled = series->kind == SERIES_POINTS ? LEGEND_DOT : LEGEND_AREA;
            const legend_symbol symbol = series->kind == SERIES_LINE ? LEGEND_LINE : filled;
            entries[count++] = (legend_entry){series->name, symbol, series->pen};
        }
    }
    legend_draw(list, area, count, entries);
    const double height = legend_height(count, entries, area.width);
    free(entries);

    return fmax(height, chart->y.label != NULL ? LINE_HEIGHT : 0) + LABEL_GAP;
}

static double room_for(const char *text)
{
    const text_style style = label_style(palette_ink, ALIGN_LEFT);
    return text != NULL ? ceil(draw_text_width(text, style) + 2 * LABEL_GAP) : 0;
}

/** Takes from the sides of the area the room for tick labels, row labels and notes. */
static draw_rect leave_side_margins(const plot *chart, const tick_list *y_ticks, draw_rect area)
{
    double left = LEAST_LEFT_MARGIN;
    double right = RIGHT_MARGIN;
    for (size_t i = 0; i < y_ticks->count; i++) {
        left = fmax(left, room_for(y_ticks->items[i].label));
    }
    for (size_t i = 0; i < chart->series.count; i++) {
        const plot_series *series = &chart->series.items[i];
        if (is_row(series)) {
            left = fmax(left, room_for(series->name));
            right = fmax(right, room_for(series->note));
        }
    }
    return (draw_rect){area.x + left, area.y, fmax(area.width - left - right, 1), area.height};
}

double plot_rows_height(const plot *chart)
{
    return (double)chart->rows * ROW_HEIGHT + 3 * LINE_HEIGHT + LABEL_GAP;
}

void plot_draw(const plot *chart, draw_list *list, draw_rect area)
{
    plot_frame frame = {.list = list, .x = plot_fitted_x(chart), .y = plot_fitted_y(chart)};

    const double heading = draw_heading(chart, list, area);
    const double footing = frame.x.label != NULL ? 2 * LINE_HEIGHT : LINE_HEIGHT;
    area.y += heading;
    area.height = fmax(area.height - heading - footing, 1);

    tick_list y_ticks = {0};
    if (chart->rows == 0) {
        y_ticks = choose_ticks(frame.y.low, frame.y.high, frame.y.logarithmic,
                               area.height / Y_TICK_SPACING);
    }
    frame.area = leave_side_margins(chart, &y_ticks, area);
    draw_axes(&frame, &y_ticks);

    draw_clip(list, frame.area);
    for (size_t i = 0; i < chart->series.count; i++) {
        draw_series(&frame, &chart->series.items[i]);
    }
    draw_unclip(list);

    for (size_t i = 0; i < chart->series.count; i++) {
        if (is_row(&chart->series.items[i])) {
            draw_row_text(&frame, &chart->series.items[i]);
        }
    }
}
