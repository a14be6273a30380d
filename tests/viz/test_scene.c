#include "helpers/check.h"
#include "math/mat3.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "support/memory.h"
#include "viz/canvas.h"
#include "viz/solids.h"

enum {
    SIZE = 200
};

static const colour BLACK = {0, 0, 0, 255};
static const colour RED = {255, 0, 0, 255};
static const colour BLUE = {0, 0, 255, 255};
static const pk_vec3 ORIGIN = {0, 0, 0};

static canvas *painter;
static draw_list *list;

/** Looks at the origin from along +x, so that y runs to the right and z up. */
static scene_view *begin(viewpoint eye)
{
    static const pk_vec3 held[] = {{0, -1, -1}, {0, 1, 1}};
    list = draw_list_create(SIZE, SIZE);
    return scene_begin(list, draw_list_bounds(list), (scene_framing){2, held, 0, 0}, eye);
}

static const uint32_t *paint(scene_view *view)
{
    scene_end(view);
    const SDL_Surface *picture = canvas_paint(painter, list, 1);
    draw_list_destroy(list);
    return picture->pixels;
}

static uint32_t pixel_at(const uint32_t *pixels, int column, int row)
{
    return pixels[row * SIZE + column] & 0xFFFFFF;
}

/** How many pixels' worth of black lies inside the frame. */
static double ink(const uint32_t *pixels)
{
    double total = 0;
    for (int row = 2; row < SIZE - 2; row++) {
        for (int column = 2; column < SIZE - 2; column++) {
            total += 1 - (pixel_at(pixels, column, row) & 0xFF) / 255.0;
        }
    }
    return total;
}

static double pixels_per_metre(const scene_view *view)
{
    return scene_to_pixel(view, (pk_vec3){0, 1, 0}).x - scene_to_pixel(view, ORIGIN).x;
}

TEST(the_framed_points_fill_the_picture_with_z_up)
{
    scene_view *view = begin((viewpoint){0});
    const pk_vec2 corner = scene_to_pixel(view, (pk_vec3){0, 1, 1});
    assert_between(corner.x, 0.9 * SIZE, SIZE);
    assert_between(corner.y, 0, 0.1 * SIZE);
    assert_true(scene_to_pixel(view, (pk_vec3){-1, 1, 1}).x < corner.x - 1);
    paint(view);
}

TEST(the_viewpoint_orbits_zooms_and_pans)
{
    scene_view *view = begin((viewpoint){0});
    const double scale = pixels_per_metre(view);
    paint(view);

    // From along +y, it is -x that runs to the right.
    view = begin((viewpoint){.zoom_octaves = 1, .pan_pixels = {5, 7}, .orbit = {PK_PI / 2, 0}});
    const pk_vec2 pixel = scene_to_pixel(view, (pk_vec3){-1, 0, 0});
    assert_near(pixel.x, SIZE / 2.0 + 2 * scale + 5, 1e-9);
    assert_near(pixel.y, SIZE / 2.0 + 7, 1e-9);
    paint(view);
}

TEST(the_nearer_shape_covers_the_farther_within_a_layer)
{
    for (int layers = 1; layers <= 2; layers++) {
        scene_view *view = begin((viewpoint){0});
        scene_dot(view, (pk_vec3){1, 0, 0}, 10, RED);
        if (layers == 2) {
            scene_next_layer(view);
        }
        scene_dot(view, ORIGIN, 10, BLUE);
        assert_int_equal(pixel_at(paint(view), SIZE / 2, SIZE / 2), layers == 1 ? 0xFF0000 : 0xFF);
    }
}

TEST(a_floor_that_passes_under_the_camera_stays_below_the_horizon)
{
    scene_view *view = begin((viewpoint){0});
    const pk_vec3 corners[] = {{-900, -900, -1}, {900, -900, -1}, {900, 900, -1}, {-900, 900, -1}};
    scene_polygon(view, 4, corners, BLACK, (draw_pen){0});
    scene_line(view, (pk_vec3){0, 0, -1}, (pk_vec3){900, 0, -1}, (draw_pen){RED, 4, 0});
    scene_dot(view, (pk_vec3){900, 0, -50}, 10, BLACK);

    const uint32_t *pixels = paint(view);
    assert_near(ink(pixels), pk_square(SIZE - 4) / 2, 2 * SIZE);
    assert_int_equal(pixel_at(pixels, SIZE / 2, SIZE / 4), 0xFFFFFF);
    assert_int_equal(pixel_at(pixels, SIZE / 4, SIZE - 5), 0);
}

TEST(a_triangle_of_a_mesh_shows_only_from_outside)
{
    const pk_vec3 vertices[] = {{0, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    scene_view *view = begin((viewpoint){0});
    const double area = pk_square(pixels_per_metre(view)) / 2;
    scene_face(view, 3, vertices, BLACK);
    assert_near(ink(paint(view)), area, 0.05 * area);

    view = begin((viewpoint){0});
    scene_face(view, 3, (pk_vec3[]){vertices[0], vertices[2], vertices[1]}, BLACK);
    assert_near(ink(paint(view)), 0, 0);
}

TEST(boxes_and_cylinders_hide_what_is_inside_from_every_side)
{
    const pk_vec2 sides[] = {{0, 0}, {1.6, 0}, {3.1, 0}, {4.7, 0}, {0, 1.5}, {0, -1.5}};
    for (size_t i = 0; i < 12; i++) {
        scene_view *view = begin((viewpoint){.orbit = sides[i / 2]});
        if (i % 2 == 0) {
            scene_box(view, pk_pose3_identity(), (pk_vec3){1, 1, 1}, BLACK);
        } else {
            scene_cylinder(view, (pk_vec3){0, 0, -0.5}, (pk_vec3){0, 0, 0.5}, 0.5, BLACK);
        }
        scene_dot(view, ORIGIN, 5, RED);
        assert_int_equal(pixel_at(paint(view), SIZE / 2, SIZE / 2), 0);
    }
}

TEST(an_ellipsoid_covers_the_ellipse_of_its_marginal_covariance)
{
    const pk_mat3 covariance = {{{0.5, 0, 0}, {0, 0.04, 0.01}, {0, 0.01, 0.02}}};
    scene_view *view = begin((viewpoint){0});
    const double area =
        PK_PI * pk_square(3 * pixels_per_metre(view)) * sqrt(0.04 * 0.02 - 0.01 * 0.01);
    scene_ellipsoid(view, ORIGIN, covariance, 3, BLACK, (draw_pen){0});

    const uint32_t *pixels = paint(view);
    assert_near(ink(pixels), area, 0.01 * area);
    assert_int_equal(pixel_at(pixels, SIZE / 2 + 35, SIZE / 2 - 25), 0);
    assert_int_equal(pixel_at(pixels, SIZE / 2 + 35, SIZE / 2 + 25), 0xFFFFFF);
}

TEST(what_is_not_finite_is_left_out)
{
    const pk_vec3 nowhere = {NAN, 0, 0};
    scene_view *view = begin((viewpoint){0});
    scene_ground(view, nowhere, (pk_vec3){1, 1, 0});
    scene_line(view, ORIGIN, nowhere, (draw_pen){BLACK, 2, 0});
    scene_cylinder(view, ORIGIN, nowhere, 1, BLACK);
    scene_label(view, nowhere, BLACK, "lost");
    scene_ellipsoid(view, ORIGIN, pk_mat3_diagonal(1, INFINITY, 1), 3, BLACK, (draw_pen){0});
    assert_near(ink(paint(view)), 0, 0);
}

TEST(a_silhouette_fills_the_convex_hull_of_its_points)
{
    // A diamond of 2 square metres, with a point inside, one on an edge and one twice.
    const pk_vec3 points[] = {{0, 0.1, 0.2}, {0, 1, 0},     {0, -1, 0}, {0, 0, 1},
                              {0, 0, -1},    {0, 0.5, 0.5}, {0, 1, 0}};
    scene_view *view = begin((viewpoint){0});
    const double expected = 2 * pk_square(pixels_per_metre(view));
    scene_silhouette(view, COUNT_OF(points), points, BLACK, (draw_pen){0});
    assert_near(ink(paint(view)), expected, 0.01 * expected);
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
        cmocka_unit_test(a_silhouette_fills_the_convex_hull_of_its_points),
        cmocka_unit_test(the_framed_points_fill_the_picture_with_z_up),
        cmocka_unit_test(the_viewpoint_orbits_zooms_and_pans),
        cmocka_unit_test(the_nearer_shape_covers_the_farther_within_a_layer),
        cmocka_unit_test(a_floor_that_passes_under_the_camera_stays_below_the_horizon),
        cmocka_unit_test(a_triangle_of_a_mesh_shows_only_from_outside),
        cmocka_unit_test(boxes_and_cylinders_hide_what_is_inside_from_every_side),
        cmocka_unit_test(an_ellipsoid_covers_the_ellipse_of_its_marginal_covariance),
        cmocka_unit_test(what_is_not_finite_is_left_out),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    canvas_destroy(painter);
    return failed;
}
