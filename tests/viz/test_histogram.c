#include "helpers/check.h"
#include "viz/plot_data.h"

#include <math.h>

TEST(a_histogram_keeps_far_values_in_its_end_bins_and_drops_unknown_ones)
{
    const double values[] = {-50, -2, -0.1, 0, 0.5, 0.9, 2, 1e300, NAN};
    const double expected[] = {2, 1, 3, 2};
    plot *chart = plot_create((plot_axis){.low = -2, .high = 2}, (plot_axis){0});
    plot_histogram(chart, NULL, COUNT_OF(values), values, COUNT_OF(expected), palette_ink);

    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        assert_near(chart->series.items[0].y[i], expected[i], 0);
    }
    assert_near(plot_fitted_y(chart).low, 0, 0);
    plot_destroy(chart);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_histogram_keeps_far_values_in_its_end_bins_and_drops_unknown_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
