#include "helpers/check.h"
#include "helpers/scratch.h"
#include "math/scalar.h"
#include "viz/canvas.h"
#include "viz/plan.h"

#include <png.h>

#include <math.h>

enum {
    SIZE = 200
};

static const colour BLACK = {0, 0, 0, 255};

static canvas *painter;

static draw_list *blank(void)
{
    return draw_list_create(SIZE, SIZE);
}

/** Paints and destroys the list; returns how many pixels' worth of black it holds. */
static double ink_at_scale(draw_list *list, double scale)
{
    const SDL_Surface *picture = canvas_paint(painter, list, scale);
    draw_list_destroy(list);

    const uint32_t *pixels = picture->pixels;
    double total = 0;
    for (int i = 0; i < picture->w * picture->h; i++) {
        total += 1 - (pixels[i] & 0xFF) / 255.0;
    }
    return total;
}

static void assert_ink(draw_list *list, double expected)
{
    const double ink = ink_at_scale(list, 1);
    assert_near(ink, expected, 0.02 * expected);
}

TEST(a_concave_polygon_covers_its_area)
{
    draw_list *list = blank();
    const pk_vec2 notched[] = {{10.3, 10}, {110.3, 10}, {60, 60}, {110.3, 110}, {10.3, 110}};
    draw_polygon(list, 5, notched, BLACK, (draw_pen){0});
    assert_ink(list, 100 * 100 - 100 * 50.3 / 2);
}

TEST(a_disc_covers_its_area_at_any_scale)
{
    draw_list *list = blank();
    draw_disc(list, (pk_vec2){50.2, 70.7}, 20, BLACK);
    const double ink = ink_at_scale(list, 2);
    assert_near(ink, PK_PI * 40 * 40, 10);
}

TEST(dashes_cover_half_of_a_slanted_line)
{
    draw_list *list = blank();
    draw_line(list, (pk_vec2){10, 10}, (pk_vec2){130, 170}, (draw_pen){BLACK, 2, 5});
    assert_ink(list, 200 * 2 / 2.0 + 2);
}

TEST(a_translucent_line_is_no_darker_where_it_doubles_back)
{
    draw_list *list = blank();
    const pk_vec2 there_and_back[] = {{0, 50}, {SIZE, 50}, {0, 50}};
    draw_polyline(list, 3, there_and_back, (draw_pen){colour_faded(BLACK, 0.5), 4, 0});
    assert_ink(list, SIZE * 4 * 0.5);
}

TEST(huge_shapes_stay_inside_the_clip)
{
    draw_list *list = blank();
    draw_clip(list, (draw_rect){170, 20, 90, 40});
    draw_box(list, (draw_rect){-1e30, -1e30, 2e30, 2e30}, BLACK, (draw_pen){BLACK, 1, 0});
    draw_line(list, (pk_vec2){-1e30, 1e30}, (pk_vec2){1e30, -1e30}, (draw_pen){BLACK, 9, 3});
    draw_text(list, (pk_vec2){20, 100}, (text_style){.colour = BLACK, .size = 40}, "outside");
    assert_ink(list, 30 * 40);
}

TEST(a_covariance_ellipse_has_the_area_of_its_determinant)
{
    draw_list *list = blank();
    const plan_view view = {list, draw_list_bounds(list), {5, 5}, 10};
    const pk_mat3 covariance = {{{4, 1.5, 0}, {1.5, 1, 0}, {0, 0, 1}}};
    plan_ellipse(&view, view.centre, covariance, 3, BLACK, (draw_pen){0});
    assert_ink(list, PK_PI * 30 * 30 * sqrt(4 * 1 - 1.5 * 1.5));
}

TEST(text_ends_at_its_anchor_when_set_right)
{
    for (text_align align = ALIGN_LEFT; align <= ALIGN_RIGHT; align++) {
        draw_list *list = blank();
        draw_clip(list, (draw_rect){101, 0, SIZE, SIZE});
        draw_text(list, (pk_vec2){100, 100}, (text_style){BLACK, 14, align, false}, "3σ error");
        assert_int_equal(ink_at_scale(list, 1) > 0, align != ALIGN_RIGHT);
    }
}

TEST(a_png_file_holds_the_colours_that_were_painted)
{
    draw_list *list = draw_list_create(2, 1);
    draw_box(list, (draw_rect){0, 0, 1, 1}, (colour){10, 120, 230, 255}, (draw_pen){0});
    failure why;
    assert_true(write_png(canvas_paint(painter, list, 1), scratch_path("two.png"), &why));
    draw_list_destroy(list);

    png_image image = {.version = PNG_IMAGE_VERSION};
    uint8_t bytes[6];
    assert_true(png_image_begin_read_from_file(&image, scratch_path("two.png")));
    assert_int_equal(PNG_IMAGE_SIZE(image), sizeof bytes);
    assert_true(png_image_finish_read(&image, NULL, bytes, 0, NULL));
    assert_memory_equal(bytes, ((uint8_t[]){10, 120, 230, 255, 255, 255}), sizeof bytes);
}

int main(void)
{
    failure why;
    painter = canvas_create(&why);
    if (painter == NULL) {
        fprintf(stderr, "%s\n", why.message);
        return 1;
    }

    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_concave_polygon_covers_its_area),
        cmocka_unit_test(a_disc_covers_its_area_at_any_scale),
        cmocka_unit_test(dashes_cover_half_of_a_slanted_line),
        cmocka_unit_test(a_translucent_line_is_no_darker_where_it_doubles_back),
        cmocka_unit_test(huge_shapes_stay_inside_the_clip),
        cmocka_unit_test(a_covariance_ellipse_has_the_area_of_its_determinant),
        cmocka_unit_test(text_ends_at_its_anchor_when_set_right),
        cmocka_unit_test(a_png_file_holds_the_colours_that_were_painted),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    canvas_destroy(painter);
    return failed;
}
