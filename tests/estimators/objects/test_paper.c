#include "helpers/check.h"

#include <posekeel/objects.h>
#include <posekeel/shape.h>

#include <math.h>

static const double SIDE_M = 0.1;
static const double SIGMA_M = 0.01;
static const double RULE_SIGMA_M = 0.002;

typedef struct {
    pk_shape *cube;
    pk_objects *objects;
} scene;

static scene open_scene(pk_objects_method method, bool has_table)
{
    scene made;
    assert_int_equal(pk_shape_create_box((pk_vec3){SIDE_M, SIDE_M, SIDE_M}, &made.cube), PK_OK);
    const pk_shape *classes[] = {made.cube, made.cube};

    pk_objects_config config = pk_objects_defaults();
    config.method = method;
    config.classes = classes;
    config.class_count = 2;
    config.has_table = has_table;
    config.T_world_table = pk_pose3_identity();
    config.particles = 4000;
    config.rule_sigma_m = RULE_SIGMA_M;
    assert_int_equal(pk_objects_create(&config, &made.objects), PK_OK);
    return made;
}

static void close_scene(scene made)
{
    pk_objects_destroy(made.objects);
    pk_shape_destroy(made.cube);
}

/** An upright cube whose rotation is all but known. */
static pk_detection cube_at(double x_m, double z_m)
{
    pk_detection detection = {.T_world_object.pose = pk_pose3_identity()};
    detection.T_world_object.pose.translation = (pk_vec3){x_m, 0, z_m};
    for (size_t axis = 0; axis < 3; axis++) {
        detection.T_world_object.covariance.m[axis][axis] = SIGMA_M * SIGMA_M;
        detection.T_world_object.covariance.m[axis + 3][axis + 3] = 1e-8;
    }
    return detection;
}

static pk_objects_result see(scene made, const pk_detection *detections, size_t count)
{
    pk_objects_result result;
    assert_int_equal(pk_objects_add_view(made.objects, detections, count), PK_OK);
    assert_int_equal(pk_objects_refine(made.objects, &result), PK_OK);
    return result;
}

static pk_vec3 position_of(pk_objects_result result, size_t object)
{
    return result.objects[object].T_world_object.pose.translation;
}

static void two_views_give_the_product_of_their_gaussians(void **state)
{
    (void)state;
    const scene made = open_scene(PK_OBJECTS_INDEPENDENT, true);
    see(made, (pk_detection[]){cube_at(0, 1)}, 1);
    const pk_objects_result result = see(made, (pk_detection[]){cube_at(0.01, 1)}, 1);

    assert_int_equal(result.object_count, 1);
    assert_near(position_of(result, 0).x, 0.005, 0.001);
    assert_near(sqrt(result.objects[0].T_world_object.covariance.m[0][0]), SIGMA_M / sqrt(2), 6e-4);
    close_scene(made);
}

static void a_detection_joins_the_likeliest_object_of_its_class_or_starts_one(void **state)
{
    (void)state;
    const scene made = open_scene(PK_OBJECTS_INDEPENDENT, true);
    see(made, (pk_detection[]){cube_at(0, 1), cube_at(0.03, 1)}, 2);

    pk_detection second[] = {cube_at(0.025, 1), cube_at(0.5, 1), cube_at(0, 1)};
    second[2].class_index = 1;
    const pk_objects_result result = see(made, second, 3);

    const size_t expected[] = {0, 1, 1, 2, 3};
    assert_memory_equal(result.object_of_detection, expected, sizeof expected);
    close_scene(made);
}

static void a_lone_object_is_conditioned_on_the_table(void **state)
{
    (void)state;
    const scene made = open_scene(PK_OBJECTS_PAPER, true);
    const double gap_m = 0.01;
    const pk_objects_result result = see(made, (pk_detection[]){cube_at(0, SIDE_M / 2 + gap_m)}, 1);

    // In height, the rule is a Gaussian reading of a gap of zero.
    const double kept = pow(RULE_SIGMA_M, 2) / (pow(RULE_SIGMA_M, 2) + pow(SIGMA_M, 2));
    assert_near(position_of(result, 0).z, SIDE_M / 2 + kept * gap_m, 3e-4);
    assert_near(sqrt(result.objects[0].T_world_object.covariance.m[2][2]), SIGMA_M * sqrt(kept),
                2e-4);
    close_scene(made);
}

static void a_raised_object_pairs_with_its_carrier_and_a_third_stays(void **state)
{
    (void)state;
    const scene made = open_scene(PK_OBJECTS_PAPER, true);
    const pk_detection stack[] = {cube_at(0, 0.055), cube_at(0, 0.16), cube_at(0, 0.265)};
    const pk_objects_result result = see(made, stack, 3);

    assert_int_equal(result.objects[0].group, result.objects[1].group);
    assert_int_not_equal(result.objects[0].group, result.objects[2].group);
    assert_near(position_of(result, 1).z, 1.5 * SIDE_M, 0.002);
    assert_near(position_of(result, 2).z, 0.265, 0.001);
    close_scene(made);
}

static void without_a_table_a_pair_is_only_parted(void **state)
{
    (void)state;
    const scene made = open_scene(PK_OBJECTS_PAPER, false);
    const pk_objects_result result =
        see(made, (pk_detection[]){cube_at(0, 1), cube_at(0.09, 1)}, 2);

    assert_true(position_of(result, 1).x - position_of(result, 0).x > SIDE_M);
    assert_near(position_of(result, 0).z, 1, 0.001);
    close_scene(made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_views_give_the_product_of_their_gaussians),
        cmocka_unit_test(a_detection_joins_the_likeliest_object_of_its_class_or_starts_one),
        cmocka_unit_test(a_lone_object_is_conditioned_on_the_table),
        cmocka_unit_test(a_raised_object_pairs_with_its_carrier_and_a_third_stays),
        cmocka_unit_test(without_a_table_a_pair_is_only_parted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
