#include "helpers/check.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "objects/physics/rule.h"

#include <omp.h>

static const pk_table table = {.normal = {0, 0, 1}};
static const pk_vec3 down = {0, 0, -1};

static pk_shape *cube; /* Of 0.1 m. */
static pk_shape *can;  /* Of radius 0.03 m and height 0.1 m. */

static int make_shapes(void **state __attribute__((unused)))
{
    return pk_shape_create_box((pk_vec3){0.1, 0.1, 0.1}, &cube) != PK_OK ||
           pk_shape_create_cylinder(0.03, 0.1, &can) != PK_OK;
}

static int destroy_shapes(void **state __attribute__((unused)))
{
    pk_shape_destroy(cube);
    pk_shape_destroy(can);
    return 0;
}

static pk_body tilted(const pk_shape *shape, double x, double z, double pitch)
{
    return (pk_body){shape, {{x, 0, z}, pk_quat_exp((pk_vec3){0, pitch, 0})}};
}

static pk_vec3 scatter(pk_random *random, double sigma)
{
    return (pk_vec3){pk_random_normal(random, sigma), pk_random_normal(random, sigma),
                     pk_random_normal(random, sigma)};
}

static pk_body strewn(const pk_shape *shape, pk_random *random)
{
    return (pk_body){shape, {scatter(random, 0.04), pk_quat_exp(scatter(random, 2))}};
}

TEST(a_pyramid_has_its_centre_of_mass_a_quarter_of_the_way_up)
{
    const pk_vec3 points[] = {{0, 0, 1}, {1, 1, 0}, {-1, 1, 0}, {1, -1, 0}, {-1, -1, 0}, {0, 0, 3}};
    pk_shape *pyramid = NULL;
    assert_int_equal(pk_shape_create_hull(points, 6, 0, &pyramid), PK_OK);
    assert_near(pk_shape_volume(pyramid), 4, 1e-12);
    assert_near(pk_vec3_distance(pk_shape_centre_of_mass(pyramid), (pk_vec3){0, 0, 0.75}), 0, 1e-9);

    assert_int_equal(pk_shape_set_centre_of_mass(pyramid, (pk_vec3){1, 1, 1}), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_shape_set_centre_of_mass(pyramid, (pk_vec3){0, 0, 0.1}), PK_OK);
    pk_shape_destroy(pyramid);
}

TEST(flat_and_absurd_shapes_are_refused)
{
    const pk_vec3 square[] = {{1, 1, 0}, {-1, 1, 0}, {1, -1, 0}, {-1, -1, 0}, {0, 0, NAN}};
    pk_shape *shape = NULL;
    assert_int_equal(pk_shape_create_hull(square, 4, 0, &shape), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_shape_create_hull(square, 5, 0, &shape), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_shape_create_box((pk_vec3){1, -1, 1}, &shape), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_shape_create_cylinder(INFINITY, 1, &shape), PK_INVALID_ARGUMENT);
    assert_null(shape);
}

TEST(a_reduced_hull_stays_within_its_tolerance)
{
    pk_random random = pk_random_seeded(1);
    pk_vec3 points[2000];
    for (size_t i = 0; i < 2000; i++) {
        const pk_vec3 direction = scatter(&random, 1);
        points[i] = pk_vec3_scale(direction, 0.05 / pk_vec3_norm(direction));
    }

    pk_shape *ball = NULL;
    assert_int_equal(pk_shape_create_hull(points, 2000, 0.001, &ball), PK_OK);
    size_t count = 0;
    pk_shape_corners(ball, &count);
    assert_in_range(count, 50, 300);

    for (size_t i = 0; i < 2000; i++) {
        const double reach = pk_vec3_dot(pk_shape_support(ball, points[i]), points[i]) / 0.05;
        assert_between(reach, 0.049, 0.050001);
    }
    pk_shape_destroy(ball);
}

TEST(a_tilted_can_reaches_the_table_with_its_rim)
{
    const pk_contact contact = pk_body_table_distance(tilted(can, 0, 0.02, 0.3), table);
    assert_near(contact.distance_m, 0.02 - 0.05 * cos(0.3) - 0.03 * sin(0.3), 1e-12);
    assert_near(contact.point_b.x, 0.03 * cos(0.3) - 0.05 * sin(0.3), 1e-12);
}

TEST(stacked_bodies_have_their_gap_whether_apart_touching_or_overlapping)
{
    for (int millimetres = -20; millimetres <= 20; millimetres += 5) {
        const double gap_m = millimetres * 0.001;
        for (int i = 0; i < 2; i++) {
            const pk_contact contact =
                pk_body_distance(tilted(i ? can : cube, 0, 0.1 + gap_m, 0), tilted(cube, 0, 0, 0));
            assert_near(contact.distance_m, gap_m, 1e-7);
            assert_near(contact.normal.z, 1, 1e-7);
            assert_near(contact.point_b.z, 0.05, 1e-6);
        }
    }
}

/** Overlapping boxes part most easily along a face's normal, or square to an edge of each. */
static double separating_axis_distance(pk_body a, pk_body b)
{
    const pk_vec3 units[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    pk_vec3 axes[15];
    for (int i = 0; i < 3; i++) {
        axes[i] = pk_quat_rotate(a.T_world_shape.rotation, units[i]);
        axes[3 + i] = pk_quat_rotate(b.T_world_shape.rotation, units[i]);
    }
    for (int i = 0; i < 9; i++) {
        axes[6 + i] = pk_vec3_cross(axes[i / 3], axes[3 + i % 3]);
    }

    const pk_vec3 gap = pk_vec3_subtract(a.T_world_shape.translation, b.T_world_shape.translation);
    double best = -INFINITY;
    for (int i = 0; i < 15; i++) {
        double along = fabs(pk_vec3_dot(gap, axes[i]));
        for (int edge = 0; edge < 6; edge++) {
            along -= 0.05 * fabs(pk_vec3_dot(axes[edge], axes[i]));
        }
        best = fmax(best, along / pk_vec3_norm(axes[i]));
    }
    return best;
}

TEST(the_penetration_of_boxes_is_that_of_the_separating_axis_theorem)
{
    pk_random random = pk_random_seeded(2);
    for (int trial = 0; trial < 10000; trial++) {
        const pk_body a = strewn(cube, &random);
        const pk_body b = strewn(cube, &random);
        const double expected = fmin(separating_axis_distance(a, b), 0);
        assert_near(fmin(pk_body_distance(a, b).distance_m, 0), expected, 2e-5);
    }
}

TEST(a_sweep_ends_where_an_edge_meets_a_slope)
{
    const pk_body diamond = tilted(cube, 0, 0, PK_PI / 4);
    const double slope_height = 0.05 * sqrt(2) - 0.02;
    assert_near(pk_body_sweep(tilted(cube, 0.07, 0.3, 0), down, diamond), 0.25 - slope_height,
                1e-7);
    assert_near(pk_body_sweep(tilted(can, 0.05, 0.3, 0), down, diamond), 0.25 - slope_height, 1e-6);
    assert_true(isinf(pk_body_sweep(tilted(cube, 0.13, 0.3, 0), down, diamond)));
}

TEST(an_overhanging_cube_bears_on_the_shared_rectangle)
{
    pk_contact contacts[PK_MAX_CONTACTS];
    const pk_body upper = tilted(cube, 0.03, 0.102, 0);
    const size_t count = pk_body_contacts(upper, tilted(cube, 0, 0, 0), 0.001, contacts);
    assert_int_equal(count, 4);
    for (size_t i = 0; i < count; i++) {
        assert_near(fabs(contacts[i].point_b.x - 0.015), 0.035, 1e-8);
        assert_near(fabs(contacts[i].point_b.y), 0.05, 1e-8);
        assert_near(contacts[i].distance_m, 0.002, 1e-8);
    }
}

TEST(a_cube_on_its_edge_bears_on_a_strip)
{
    pk_contact contacts[PK_MAX_CONTACTS];
    const pk_body diamond = tilted(cube, 0, 0.05 * sqrt(2), PK_PI / 4);
    const size_t count = pk_body_table_contacts(diamond, table, 0.001, contacts);
    assert_int_equal(count, 4);
    for (size_t i = 0; i < count; i++) {
        assert_near(fabs(contacts[i].point_a.x), 0.001, 1e-8);
        assert_near(contacts[i].distance_m, 0.001, 1e-8);
    }
}

TEST(the_rule_is_a_gaussian_of_the_worse_of_hover_and_penetration)
{
    const pk_body stack[] = {tilted(cube, 0, 0.047, 0), tilted(can, 0.01, 0.151, 0)};
    const pk_violation violation = pk_rule_violation(stack, 2, table);
    assert_near(violation.penetration_m, 0.003, 1e-9);
    assert_near(violation.hover_m, 0.004, 1e-7);

    /* The standard normal density at 2 is 0.053991. */
    assert_near(exp(pk_rule_log_likelihood(violation, 0.002)), 0.053991 / 0.002, 0.01);
}

TEST(bodies_that_overlap_in_the_air_do_not_hold_each_other_up)
{
    const pk_body stack[] = {tilted(cube, 0, 0.25, 0), tilted(cube, 0.01, 0.349, 0)};
    assert_near(pk_rule_violation(stack, 2, table).hover_m, 0.2, 1e-9);
}

TEST(weights_are_the_same_on_any_number_of_threads)
{
    pk_random random = pk_random_seeded(3);
    pk_body bodies[1000];
    for (size_t i = 0; i < 1000; i++) {
        bodies[i] = strewn(i % 2 ? can : cube, &random);
    }

    double alone[500];
    double shared[500];
    omp_set_num_threads(1);
    pk_rule_weigh(bodies, 2, 500, table, 0.002, alone);
    omp_set_num_threads(3);
    pk_rule_weigh(bodies, 2, 500, table, 0.002, shared);
    assert_memory_equal(alone, shared, sizeof alone);
}

TEST(a_dropped_stack_settles_at_its_heights_and_the_same_each_time)
{
    pk_body stacks[2][2];
    for (int run = 0; run < 2; run++) {
        stacks[run][0] = tilted(cube, 0, 0.07, 0.1);
        stacks[run][1] = tilted(can, 0.01, 0.19, -0.05);
        assert_int_equal(pk_bodies_settle(stacks[run], 2, table, 5), PK_OK);
    }
    assert_near(stacks[0][0].T_world_shape.translation.z, 0.05, 3e-4);
    assert_near(stacks[0][1].T_world_shape.translation.z, 0.15, 3e-4);
    assert_memory_equal(stacks[0], stacks[1], sizeof stacks[0]);
}

TEST(a_heap_of_ten_comes_to_rest_without_hovering_or_intersecting)
{
    pk_random random = pk_random_seeded(4);
    pk_body heap[10];
    for (int i = 0; i < 10; i++) {
        heap[i] = strewn(i % 2 ? can : cube, &random);
        heap[i].T_world_shape.translation.z = 0.1 + 0.15 * i;
    }
    assert_int_equal(pk_bodies_settle(heap, 10, table, 10), PK_OK);

    const pk_violation violation = pk_rule_violation(heap, 10, table);
    assert_between(violation.penetration_m, 0, 5e-4);
    assert_between(violation.hover_m, 0, 5e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pyramid_has_its_centre_of_mass_a_quarter_of_the_way_up),
        cmocka_unit_test(flat_and_absurd_shapes_are_refused),
        cmocka_unit_test(a_reduced_hull_stays_within_its_tolerance),
        cmocka_unit_test(a_tilted_can_reaches_the_table_with_its_rim),
        cmocka_unit_test(stacked_bodies_have_their_gap_whether_apart_touching_or_overlapping),
        cmocka_unit_test(the_penetration_of_boxes_is_that_of_the_separating_axis_theorem),
        cmocka_unit_test(a_sweep_ends_where_an_edge_meets_a_slope),
        cmocka_unit_test(an_overhanging_cube_bears_on_the_shared_rectangle),
        cmocka_unit_test(a_cube_on_its_edge_bears_on_a_strip),
        cmocka_unit_test(the_rule_is_a_gaussian_of_the_worse_of_hover_and_penetration),
        cmocka_unit_test(bodies_that_overlap_in_the_air_do_not_hold_each_other_up),
        cmocka_unit_test(weights_are_the_same_on_any_number_of_threads),
        cmocka_unit_test(a_dropped_stack_settles_at_its_heights_and_the_same_each_time),
        cmocka_unit_test(a_heap_of_ten_comes_to_rest_without_hovering_or_intersecting),
    };
    return cmocka_run_group_tests(tests, make_shapes, destroy_shapes);
}
