/* A study's plots: lines along the first numeric option, or rows if every option is named. */
#include "harness/figures/ranks.h"
#include "harness/study/study.h"
#include "viz/plot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Values that span more than this factor get a logarithmic axis. */
static const double WIDEST_LINEAR_SPAN = 12;
static const double BAND_OPACITY = 0.18;
static const double LINE_WIDTH = 2;
static const double HEIGHT = 340;

enum {
    MOST_LINES = 6 /* In one plot; more go into further plots. */
};

typedef struct {
    const study *results;
    const sweep *grid;
    size_t along; /* The option on the x axis; the count of options if none is numeric. */
    size_t metric_index;
} plot_theme;

/* One estimator over the points that differ from `start` only in the option on the x axis. */
typedef struct {
    size_t which;
    size_t start;
} line;

typedef struct {
    double x, mean, ci95;
} sample;

static int by_x(const void *first, const void *second)
{
    const double gap = ((const sample *)first)->x - ((const sample *)second)->x;
    return (gap > 0) - (gap < 0);
}

/* The values of the options that are not on the x axis. The caller frees it. */
static char *other_values(const plot_theme *theme, size_t point)
{
    char *text = copy_text("");
    for (size_t i = 0; i < theme->grid->options.count; i++) {
        if (i != theme->along) {
            const char *key = theme->grid->options.items[i]->string;
            const char *dot = strrchr(key, '.');
            char *value = sweep_value_text(theme->grid, point, i);
            const char *slash = strrchr(value, '/');
            char *longer = format_text("%s%s%s %s", text, *text != '\0' ? ", " : "",
                                       dot != NULL ? dot + 1 : key, slash ? slash + 1 : value);
            free(value);
            free(text);
            text = longer;
        }
    }
    return text;
}

static bool is_on_line(const plot_theme *theme, line curve, size_t point)
{
    bool same = true;
    for (size_t i = 0; i < theme->grid->options.count; i++) {
        same = same && (i == theme->along || sweep_place(theme->grid, point, i) ==
                                                 sweep_place(theme->grid, curve.start, i));
    }
    return same;
}

static sample sample_at(const plot_theme *theme, size_t point, size_t which)
{
    const metric_summary *figure =
        summary_metric(theme->results->points[point], which, theme->metric_index);
    const bool has_x = theme->along < theme->grid->options.count;
    return (sample){has_x ? sweep_value(theme->grid, point, theme->along)->valuedouble : NAN,
                    figure->values[STATISTIC_MEAN], figure->values[STATISTIC_CI95]};
}

/* Gives each axis a logarithmic scale if its values call for one. Returns y's least value. */
static double choose_scales(const plot_theme *theme, plot_axis *x, plot_axis *y)
{
    sample least = {INFINITY, INFINITY, 0};
    sample most = {0};
    for (size_t point = 0; point < theme->grid->point_count; point++) {
        for (size_t which = 0; which < theme->results->plan->estimators.count; which++) {
            const sample one = sample_at(theme, point, which);
            least = (sample){fmin(least.x, one.x), fmin(least.mean, one.mean), 0};
            most = (sample){fmax(most.x, one.x), fmax(most.mean, one.mean), 0};
        }
    }
    x->logarithmic = least.x > 0 && most.x > WIDEST_LINEAR_SPAN * least.x;
    y->logarithmic = least.mean > 0 && most.mean > WIDEST_LINEAR_SPAN * least.mean;
    return least.mean;
}

/* The band is cut off at `floor`, for a logarithmic axis. */
static void add_line(plot *chart, const plot_theme *theme, line curve, const char *name,
                     draw_pen pen, double floor)
{
    sample samples[SWEEP_MOST_POINTS];
    size_t count = 0;
    for (size_t point = 0; point < theme->grid->point_count; point++) {
        if (is_on_line(theme, curve, point)) {
            samples[count++] = sample_at(theme, point, curve.which);
        }
    }
    qsort(samples, count, sizeof *samples, by_x);

    double *x = allocate(4 * count, sizeof *x);
    double *mean = x + count;
    double *low = mean + count;
    double *high = low + count;
    for (size_t i = 0; i < count; i++) {
        x[i] = samples[i].x;
        mean[i] = samples[i].mean;
        low[i] = mean[i] - samples[i].ci95 < floor ? floor : mean[i] - samples[i].ci95;
        high[i] = mean[i] + samples[i].ci95;
    }
    plot_band(chart, NULL, count, x, low, high, colour_faded(pen.colour, BAND_OPACITY));
    plot_line(chart, name, count, x, mean, pen);
    plot_points(chart, NULL, count, x, mean, pen.colour);
    free(x);
}

static void add_honest_line(plot *chart, const plot_theme *theme)
{
    double x[] = {INFINITY, -INFINITY};
    for (const cJSON *value = theme->grid->options.items[theme->along]->child; value != NULL;
         value = value->next) {
        x[0] = fmin(x[0], value->valuedouble);
        x[1] = fmax(x[1], value->valuedouble);
    }
    plot_line(chart, "honest", COUNT_OF(x), x, (const double[]){1, 1},
              (draw_pen){palette_muted, 1, 2});
}

static void show(page *report, plot *chart, double height, const char *caption)
{
    draw_list *picture = draw_list_create(PAGE_HALF_WIDTH, height);
    plot_draw(chart, picture, draw_list_bounds(picture));
    page_figure(report, picture, "%s", caption);
    draw_list_destroy(picture);
    plot_destroy(chart);
}

/* With one option the lines are estimators. In a grid they are one estimator's other options. */
static void write_lines(page *report, const plot_theme *theme, const line *lines, size_t count)
{
    static const double DASHES[] = {0, 7, 4};
    const scenario *plan = theme->results->plan;
    const metric *measure = &plan->task->metrics[theme->metric_index];
    const bool is_grid = theme->grid->options.count > 1;
    plot_axis x = {.label = theme->grid->options.items[theme->along]->string};
    plot_axis y = {.label = measure->name};
    const double least = choose_scales(theme, &x, &y);
    plot *chart = plot_create(x, y);

    for (size_t i = 0; i < count; i++) {
        char *name = is_grid ? other_values(theme, lines[i].start)
                             : copy_text(plan->estimators.items[lines[i].which].name);
        const draw_pen pen =
            is_grid ? (draw_pen){palette_series(i), LINE_WIDTH, DASHES[i % COUNT_OF(DASHES)]}
                    : estimator_pen(plan, lines[i].which, LINE_WIDTH);
        add_line(chart, theme, lines[i], name, pen, y.logarithmic ? least / 2 : -INFINITY);
        free(name);
    }
    if (measure->kind == METRIC_CONSISTENCY) {
        add_honest_line(chart, theme);
    }

    char *caption = is_grid ? format_text("%s of `%s`.", measure->label,
                                          plan->estimators.items[lines[0].which].name)
                            : format_text("%s.", measure->label);
    show(report, chart, HEIGHT, caption);
    free(caption);
}

static void write_rows(page *report, const plot_theme *theme, size_t which)
{
    const scenario *plan = theme->results->plan;
    const metric *measure = &plan->task->metrics[theme->metric_index];
    plot *chart = plot_create((plot_axis){.label = measure->name}, (plot_axis){0});
    if (measure->kind == METRIC_CONSISTENCY) {
        plot_zone(chart, NULL, 1, 1, palette_muted);
    }

    for (size_t point = 0; point < theme->grid->point_count; point++) {
        const sample one = sample_at(theme, point, which);
        char *label = other_values(theme, point);
        char *note = isnan(one.ci95) ? format_text("%.3g", one.mean)
                                     : format_text("%.3g ± %.2g", one.mean, one.ci95);
        plot_bar(chart, label, one.mean, estimator_colour(plan, which),
                 isnan(one.mean) ? NULL : note);
        free(note);
        free(label);
    }

    char *caption = format_text("%s of `%s`.", measure->label, plan->estimators.items[which].name);
    show(report, chart, plot_rows_height(chart), caption);
    free(caption);
}

/* The plots of the estimators from `first` to before `end`, with the metrics side by side. */
static void write_group(page *report, plot_theme theme, size_t first, size_t end)
{
    const size_t metric_count = theme.results->plan->task->metric_count;
    const size_t shown[] = {theme.results->headline,
                            study_first_metric(theme.results, METRIC_CONSISTENCY)};
    const bool as_rows = theme.along == theme.grid->options.count;

    LIST(line) lines = {0};
    for (size_t which = first; which < end; which++) {
        for (size_t point = 0; point < theme.grid->point_count; point++) {
            if (as_rows ? point == 0 : sweep_place(theme.grid, point, theme.along) == 0) {
                LIST_APPEND(&lines, (line){which, point});
            }
        }
    }

    for (size_t done = 0; done < lines.count; done += MOST_LINES) {
        const size_t count = lines.count - done < MOST_LINES ? lines.count - done : MOST_LINES;
        for (size_t i = 0; i < COUNT_OF(shown); i++) {
            theme.metric_index = shown[i];
            if (shown[i] < metric_count && as_rows) {
                write_rows(report, &theme, first);
            } else if (shown[i] < metric_count) {
                write_lines(report, &theme, &lines.items[done], count);
            }
        }
    }
    free(lines.items);
}

void study_write_plots(page *report, const study *results)
{
    const scenario *plan = results->plan;
    const sweep *grid = &plan->sweep;
    plot_theme theme = {.results = results, .grid = grid};
    while (theme.along < grid->options.count &&
           (!cJSON_IsNumber(grid->options.items[theme.along]->child) ||
            cJSON_GetArraySize(grid->options.items[theme.along]) < 2)) {
        theme.along++;
    }

    const bool together = grid->options.count == 1 && theme.along == 0;
    const size_t step = together ? plan->estimators.count : 1;
    for (size_t first = 0; first < plan->estimators.count; first += step) {
        write_group(report, theme, first, first + step);
    }
    if (plan->trials > 1) {
        page_note(report, "Means over the trials, with their 95%% intervals. The trials' noise is "
                          "shared, so a difference can be real even where intervals overlap.");
    }
    if (results->has_best) {
        const metric *headline = &plan->task->metrics[results->headline];
        page_note(report, "`%s`: %s", headline->name, headline->help);
    }
}
