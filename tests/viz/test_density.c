#include "helpers/check.h"
#include "viz/density.h"
#include "viz/shapes.h"

#include <math.h>

static const colour BLACK = {0, 0, 0, 255};

/** Ten pixels to the metre, with the origin at pixel (50, 50). */
static plan_view square_view(void)
{
    return (plan_view){draw_list_create(100, 100), {0, 0, 100, 100}, {0, 0}, 10};
}

static uint8_t grey_at(const shape *image, double x, double y)
{
    const size_t column = (size_t)(x - image->area.x);
    const size_t row = (size_t)(y - image->area.y);
    return image->picture->bytes[3 * (row * image->picture->width + column)];
}

TEST(a_crowded_cell_is_solid_and_a_stray_point_is_faint)
{
    const plan_view view = square_view();
    density *cloud = density_create(&view, 1);
    for (int i = 0; i < 1000; i++) {
        density_add(cloud, (pk_vec2){2.05, 1.05});
    }
    density_add(cloud, (pk_vec2){-1.05, -3.05});
    density_draw(cloud, BLACK);

    assert_int_equal(view.list->shapes.count, 1);
    const shape *image = &view.list->shapes.items[0];
    assert_int_equal(grey_at(image, 70, 39), 0);
    assert_int_equal(grey_at(image, 71, 39), 255);
    assert_in_range(grey_at(image, 39, 80), 200, 254);

    density_destroy(cloud);
    draw_list_destroy(view.list);
}

TEST(points_outside_the_view_draw_nothing)
{
    const plan_view view = square_view();
    density *cloud = density_create(&view, 2);
    const pk_vec2 outside[] = {{5, 0}, {0, -5}, {-6, 0}, {0, 1e300}, {NAN, 0}, {0, INFINITY}};
    for (size_t i = 0; i < COUNT_OF(outside); i++) {
        density_add(cloud, outside[i]);
    }
    density_draw(cloud, BLACK);
    assert_int_equal(view.list->shapes.count, 0);

    density_destroy(cloud);
    draw_list_destroy(view.list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_crowded_cell_is_solid_and_a_stray_point_is_faint),
        cmocka_unit_test(points_outside_the_view_draw_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
