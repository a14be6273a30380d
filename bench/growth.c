#include "bench/growth.h"

#include "viz/plot.h"

#include <math.h>
#include <stdlib.h>

static const double PLOT_HEIGHT = 320;

/** One implementation over the sizes at which it was timed. */
typedef struct {
    const char *name;
    colour ink;
    LIST(double) sizes, run_ms, peak_kb;
} curve;

typedef LIST(curve) curve_list;

static curve trace(const bench_suite *suite, const bench_kernel *kernel, size_t index)
{
    const bench_implementation *wanted = kernel->implementations[index];
    curve found = {.name = wanted->name, .ink = palette_series(index)};

    for (size_t i = 0; i < suite->count; i++) {
        const bench_group *group = &suite->items[i];
        for (size_t j = 0; j < group->cases.count; j++) {
            const bench_case *one = &group->cases.items[j];
            if (group->kernel == kernel && group->size > 0 && one->implementation == wanted) {
                LIST_APPEND(&found.sizes, (double)group->size);
                LIST_APPEND(&found.run_ms, 1e3 * (double)group->workload.items / one->rate);
                LIST_APPEND(&found.peak_kb, one->peak_bytes / 1e3);
            }
        }
    }
    return found;
}

static void release_curve(curve *one)
{
    free(one->sizes.items);
    free(one->run_ms.items);
    free(one->peak_kb.items);
}

static curve_list trace_all(const bench_suite *suite, const bench_kernel *kernel)
{
    curve_list curves = {0};
    for (size_t i = 0; kernel->implementations[i] != NULL; i++) {
        curve found = trace(suite, kernel, i);
        if (found.sizes.count > 1) {
            LIST_APPEND(&curves, found);
        } else {
            release_curve(&found);
        }
    }
    return curves;
}

static void release_all(curve_list *curves)
{
    for (size_t i = 0; i < curves->count; i++) {
        release_curve(&curves->items[i]);
    }
    free(curves->items);
}

/** The least-squares slope of log time against log size, from the size at `first` on. */
static double fitted_order(const curve *one, size_t first)
{
    const size_t count = one->sizes.count;
    double centre = 0;
    for (size_t i = first; i < count; i++) {
        centre += log(one->sizes.items[i]) / (double)(count - first);
    }

    double products = 0;
    double squares = 0;
    for (size_t i = first; i < count; i++) {
        const double offset = log(one->sizes.items[i]) - centre;
        products += offset * log(one->run_ms.items[i]);
        squares += offset * offset;
    }
    return products / squares;
}

void growth_print(const bench_suite *suite, const bench_kernel *kernel, FILE *stream)
{
    curve_list curves = trace_all(suite, kernel);
    if (curves.count > 0) {
        fprintf(stream, "%s, fitted order in the size n:", kernel->name);
        for (size_t i = 0; i < curves.count; i++) {
            fprintf(stream, "%s %s n^%.2f", i > 0 ? "," : "", curves.items[i].name,
                    fitted_order(&curves.items[i], 0));
        }
        fputs("\n\n", stream);
    }
    release_all(&curves);
}

static void write_orders(page *document, const curve_list *curves)
{
    const char *const headings[] = {"Implementation", "Sizes", "Fitted order",
                                    "Between the two largest"};
    page_table(document, COUNT_OF(headings), headings);

    for (size_t i = 0; i < curves->count; i++) {
        const curve *one = &curves->items[i];
        const size_t last = one->sizes.count - 1;
        page_series_cell(document, one->ink, one->name);
        page_cell(document, TONE_PLAIN, "%.0f to %.0f", one->sizes.items[0],
                  one->sizes.items[last]);
        page_cell(document, TONE_PLAIN, "n^%.2f", fitted_order(one, 0));
        page_cell(document, TONE_PLAIN, "n^%.2f", fitted_order(one, last - 1));
    }
}

static void write_plot(page *document, const curve_list *curves, bool memory)
{
    const plot_axis size = {.label = "size n", .logarithmic = true};
    const plot_axis cost = {.label = memory ? "peak memory (kB)" : "time of a run (ms)",
                            .logarithmic = true};
    plot *chart = plot_create(size, cost);
    for (size_t i = 0; i < curves->count; i++) {
        const curve *one = &curves->items[i];
        const double *costs = memory ? one->peak_kb.items : one->run_ms.items;
        plot_line(chart, one->name, one->sizes.count, one->sizes.items, costs,
                  (draw_pen){.colour = one->ink, .width = 2});
        plot_points(chart, NULL, one->sizes.count, one->sizes.items, costs, one->ink);
    }

    draw_list *picture = draw_list_create(PAGE_HALF_WIDTH, PLOT_HEIGHT);
    plot_draw(chart, picture, draw_list_bounds(picture));
    page_figure(document, picture, "%s",
                memory ? "Peak memory against size."
                       : "Time for the whole workload against size. The slope is the order.");
    draw_list_destroy(picture);
    plot_destroy(chart);
}

void growth_write(page *document, const bench_suite *suite, const bench_kernel *kernel)
{
    curve_list curves = trace_all(suite, kernel);
    if (curves.count > 0) {
        char *heading = format_text("%s: cost against size", kernel->name);
        page_section(document, heading);
        free(heading);

        write_orders(document, &curves);
        write_plot(document, &curves, false);
        if (!isnan(curves.items[0].peak_kb.items[0])) {
            write_plot(document, &curves, true);
        }
    }
    release_all(&curves);
}
