#include "helpers/check.h"
#include "viz/plan.h"
#include "viz/ticks.h"

#include <math.h>
#include <stdio.h>

static void assert_labels(tick_list ticks, const char *expected)
{
    char joined[1024] = "";
    size_t length = 0;
    for (size_t i = 0; i < ticks.count; i++) {
        length += (size_t)snprintf(joined + length, sizeof joined - length, "%s%s",
                                   i > 0 ? " " : "", ticks.items[i].label);
    }
    assert_string_equal(joined, expected);
}

TEST(ticks_are_round_and_include_round_ends)
{
    assert_labels(choose_ticks(0, 0.3, false, 3), "0 0.1 0.2 0.3");
    assert_labels(choose_ticks(-0.07, 0.12, false, 5), "-0.05 0 0.05 0.1");
    assert_labels(choose_ticks(-3, 870, false, 5), "0 200 400 600 800");
}

TEST(logarithmic_ticks_thin_out_as_the_range_grows)
{
    assert_labels(choose_ticks(0.9, 30, true, 8), "1 2 5 10 20");
    assert_labels(choose_ticks(0.001, 10, true, 5), "0.001 0.01 0.1 1 10");
    assert_labels(choose_ticks(1, 1e6, true, 3), "1 100 10000 1000000");
    assert_labels(choose_ticks(3, 4, true, 2), "3 3.5 4");
}

TEST(a_range_that_is_no_range_has_no_ticks)
{
    assert_labels(choose_ticks(1, 1, false, 5), "");
    assert_labels(choose_ticks(0, INFINITY, false, 5), "");
    assert_labels(choose_ticks(NAN, 1, true, 5), "");
}

TEST(a_fitted_plan_shows_its_bounds_with_y_up)
{
    const plan_bounds room = {{-2, 1}, {8, 3}};
    const plan_view view = plan_fit(NULL, (draw_rect){100, 0, 400, 400}, room);
    const pk_vec2 low = plan_to_pixel(&view, room.low);
    const pk_vec2 high = plan_to_pixel(&view, room.high);

    assert_between(low.x, 100, 150);
    assert_between(high.x, 450, 500);
    assert_near((low.y - high.y) / (high.x - low.x), 2.0 / 10, 1e-12);
}

TEST(zooming_keeps_the_place_under_the_pointer)
{
    // The pointer is 100 pixels right of the middle, and 50 above it.
    viewpoint eye = {0};
    viewpoint_zoom(&eye, (pk_vec2){100, -50}, 0.5);
    viewpoint_zoom(&eye, (pk_vec2){100, -50}, 1.5);
    const plan_view view = plan_seen_from((plan_view){NULL, {0, 0, 400, 200}, {1, 2}, 10}, eye);

    const pk_vec2 place = plan_to_world(&view, (pk_vec2){300, 50});
    assert_near(view.pixels_per_metre, 40, 1e-12);
    assert_near(place.x, 11, 1e-12);
    assert_near(place.y, 7, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ticks_are_round_and_include_round_ends),
        cmocka_unit_test(logarithmic_ticks_thin_out_as_the_range_grows),
        cmocka_unit_test(a_range_that_is_no_range_has_no_ticks),
        cmocka_unit_test(a_fitted_plan_shows_its_bounds_with_y_up),
        cmocka_unit_test(zooming_keeps_the_place_under_the_pointer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
