#include "helpers/check.h"
#include "helpers/scratch.h"
#include "support/memory.h"
#include "viz/page.h"
#include "viz/plot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const draw_pen PEN = {{0, 114, 178, 255}, 1, 0};

static FILE *stream;

static page *open_page(const char *title)
{
    stream = fopen(scratch_path("page.html"), "w");
    assert_non_null(stream);
    return page_begin(stream, title, title);
}

static const char *close_page(page *document)
{
    page_end(document);
    fclose(stream);
    return scratch_read(scratch_path("page.html"));
}

/** Destroys the picture, and returns a page that shows it. */
static const char *html_of(draw_list *picture)
{
    page *document = open_page("figure");
    page_figure(document, picture, "caption");
    draw_list_destroy(picture);
    return close_page(document);
}

static const char *html_of_plot(plot *chart)
{
    draw_list *picture = draw_list_create(500, 200);
    plot_draw(chart, picture, draw_list_bounds(picture));
    plot_destroy(chart);
    return html_of(picture);
}

TEST(markup_in_any_text_is_shown_not_obeyed)
{
    const char *name = "<b>R&D \"lab\"";
    draw_list *picture = draw_list_create(10, 10);
    draw_text(picture, (pk_vec2){0, 0}, (text_style){.size = 12}, "%s", name);

    page *document = open_page(name);
    page_verdict(document, TONE_BAD, "%s", name);
    page_verdict_item(document, TONE_GOOD, "`%s`", name);
    page_section(document, name);
    page_paragraph(document, "%s", name);
    page_note(document, "%s", name);
    page_code(document, "%s", name);
    page_table(document, 1, &name);
    page_cell(document, TONE_PLAIN, "%s\n%s", name, name);
    page_series_cell(document, PEN.colour, name);
    page_figure(document, picture, "%s", name);
    draw_list_destroy(picture);

    const char *html = close_page(document);
    assert_null(strstr(html, "<b>"));
    assert_contains(html, "<code>&lt;b&gt;R&amp;D &quot;lab&quot;</code>");
}

TEST(thinning_keeps_corners_and_drops_the_points_between)
{
    pk_vec2 points[101];
    for (int i = 0; i <= 100; i++) {
        points[i] = (pk_vec2){i, abs(i - 30)};
    }
    draw_list *picture = draw_list_create(100, 100);
    draw_polyline(picture, COUNT_OF(points), points, PEN);
    assert_contains(html_of(picture), "\"0,30 30,0 100,70\" fill=\"none\" stroke=\"#0072b2\"");
}

TEST(a_point_that_is_not_finite_leaves_a_gap)
{
    draw_list *picture = draw_list_create(100, 100);
    draw_polyline(picture, 5, (pk_vec2[]){{0, 0}, {1, 5}, {2, NAN}, {3, 5}, {4, 0}}, PEN);

    const char *html = html_of(picture);
    assert_contains(html, "\"0,0 1,5\"");
    assert_contains(html, "\"3,5 4,0\"");
}

TEST(a_long_noisy_plot_stays_small_and_keeps_its_spike)
{
    const size_t count = 200000;
    double *x = allocate(count, sizeof *x);
    double *y = allocate(count, sizeof *y);
    for (size_t i = 0; i < count; i++) {
        x[i] = (double)i;
        y[i] = i == 123457 ? 10 : sin((double)i * (double)i);
    }
    plot *chart = plot_create((plot_axis){0}, (plot_axis){.low = -10, .high = 10});
    plot_line(chart, NULL, count, x, y, PEN);
    free(x);
    free(y);

    // With no legend, the top of the axis is at y = 7.
    const char *html = html_of_plot(chart);
    assert_true(strlen(html) < 30000);
    assert_contains(strstr(html, "<clipPath"), ",7 ");
}

TEST(plots_of_nothing_or_of_unplottable_values_hold_only_numbers)
{
    const double values[] = {NAN, 0, -1, INFINITY};
    for (size_t count = 0; count <= COUNT_OF(values); count++) {
        plot *series = plot_create((plot_axis){0}, (plot_axis){.logarithmic = true});
        plot_line(series, "line", count, values, values, PEN);
        plot_band(series, "band", count, values, values, values, PEN.colour);
        plot_points(series, "points", count, values, values, PEN.colour);
        assert_null(strstr(html_of_plot(series), "nan"));

        plot *rows = plot_create((plot_axis){.logarithmic = true}, (plot_axis){0});
        plot_spread(rows, "spread", count, values, PEN.colour);
        plot_bar(rows, "bar", values[count % COUNT_OF(values)], PEN.colour, NULL);
        assert_null(strstr(html_of_plot(rows), "nan"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(markup_in_any_text_is_shown_not_obeyed),
        cmocka_unit_test(thinning_keeps_corners_and_drops_the_points_between),
        cmocka_unit_test(a_point_that_is_not_finite_leaves_a_gap),
        cmocka_unit_test(a_long_noisy_plot_stays_small_and_keeps_its_spike),
        cmocka_unit_test(plots_of_nothing_or_of_unplottable_values_hold_only_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
