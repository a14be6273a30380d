#include "helpers/check.h"
#include "math/pose.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <posekeel/slam.h>

enum {
    FEATURES = 10
};

/** The camera looks up from the robot's origin, so both have one frame. */
static pk_slam_config paper_config(void)
{
    pk_slam_config config = pk_slam_defaults();
    config.method = PK_SLAM_PAPER;
    config.max_landmarks = 40;
    config.T_robot_camera = pk_pose3_identity();
    config.noise = (pk_slam_motion_noise){0.03, pk_radians(3), 0.01, pk_radians(0.5)};
    return config;
}

static pk_slam *create(const pk_slam_config *config)
{
    const pk_pose3_estimate start = {.pose = pk_pose3_identity()};
    pk_slam *slam = NULL;
    assert_int_equal(pk_slam_create(config, &start, &slam), PK_OK);
    return slam;
}

/** Points on a ceiling that rises with their number, below PK_SURF_VALUES. */
static pk_vec3 point(size_t number)
{
    return (pk_vec3){cos((double)number), sin((double)number), 2 + 0.05 * (double)number};
}

static pk_feature sighting(size_t number, pk_vec3 position)
{
    pk_feature feature = {.position = position, .covariance = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
    feature.descriptor.surf = (pk_surf_descriptor){{0}};
    feature.descriptor.surf.values[number] = 1;
    return feature;
}

static pk_slam_result step(pk_slam *slam, pk_pose2 odometry, const pk_feature *seen, size_t count)
{
    const pk_slam_frame frame = {.features = seen,
                                 .feature_count = count,
                                 .has_odometry = true,
                                 .T_odometry_robot = odometry};
    pk_slam_result result;
    assert_int_equal(pk_slam_update(slam, &frame, &result), PK_OK);
    return result;
}

/** Sees `count` points from `x_m` without any noise. */
static pk_slam_result look(pk_slam *slam, double x_m, size_t first, size_t count)
{
    pk_feature seen[PK_SURF_VALUES];
    for (size_t i = 0; i < count; i++) {
        seen[i] = sighting(first + i, pk_vec3_subtract(point(first + i), (pk_vec3){x_m, 0, 0}));
    }
    return step(slam, (pk_pose2){x_m, 0, 0}, seen, count);
}

static pk_slam_landmark landmark_at(const pk_slam *slam, size_t index)
{
    pk_slam_landmark landmark;
    assert_int_equal(pk_slam_landmark_at(slam, index, &landmark), PK_OK);
    return landmark;
}

static pk_feature noisy_sighting(size_t number, pk_pose3 T_map_robot, pk_random *random)
{
    const pk_vec3 seen = pk_pose3_apply(pk_pose3_inverse(T_map_robot), point(number));
    const double range = pk_vec3_norm(seen) + pk_random_normal(random, 0.05);
    const double azimuth = atan2(seen.x, seen.z) + pk_random_normal(random, pk_radians(0.3));
    const double elevation =
        asin(seen.y / pk_vec3_norm(seen)) + pk_random_normal(random, pk_radians(0.3));
    const pk_vec3 ray = {cos(elevation) * sin(azimuth), sin(elevation),
                         cos(elevation) * cos(azimuth)};
    return sighting(number, pk_vec3_scale(ray, range));
}

/** Means over many runs that map the points, drive a metre and see them again. */
typedef struct {
    double matched_share;
    double anees;
} second_look;

static second_look look_twice(double gate)
{
    enum {
        RUNS = 400
    };
    pk_slam_config config = paper_config();
    config.paper.gate = gate;
    config.noise.turn_sigma_rad = 0;
    pk_random random = pk_random_seeded(1);

    second_look mean = {0};
    for (int run = 0; run < RUNS; run++) {
        double slip[6];
        for (int axis = 0; axis < 6; axis++) {
            slip[axis] = pk_random_normal(&random, axis < 3 ? 0.03 : 0.01);
        }
        const pk_pose2 odometry = {0.8, 0.6, 0.7};
        const pk_twist3 error = {{slip[0], slip[1], slip[2]}, {slip[3], slip[4], slip[5]}};
        const pk_pose3 truth = pk_pose3_compose(pk_pose3_from_pose2(odometry), pk_pose3_exp(error));

        pk_feature before[FEATURES];
        pk_feature after[FEATURES];
        for (size_t i = 0; i < FEATURES; i++) {
            before[i] = noisy_sighting(i, pk_pose3_identity(), &random);
            after[i] = noisy_sighting(i, truth, &random);
        }

        pk_slam *slam = create(&config);
        step(slam, (pk_pose2){0, 0, 0}, before, FEATURES);
        const pk_slam_result result = step(slam, odometry, after, FEATURES);
        mean.matched_share += (double)result.matched / (FEATURES * RUNS);
        mean.anees += pk_pose3_nees(&result.estimate, truth) / (6 * RUNS);
        pk_slam_destroy(slam);
    }
    return mean;
}

TEST(the_gate_passes_nine_true_matches_in_ten_and_the_printed_one_passes_one)
{
    assert_near(look_twice(paper_config().paper.gate).matched_share, 0.9, 0.03);
    assert_near(look_twice(0.5844).matched_share, 0.1, 0.03);
}

TEST(the_covariance_of_a_corrected_pose_matches_its_scatter)
{
    assert_near(look_twice(100).anees, 1, 0.15);
}

TEST(a_known_look_in_the_wrong_place_is_rejected_and_a_new_look_is_added)
{
    const pk_slam_config config = paper_config();
    pk_slam *slam = create(&config);
    look(slam, 0, 0, 2);

    const pk_feature seen[] = {sighting(0, point(0)), sighting(1, point(3)), sighting(2, point(2)),
                               sighting(0, point(0))};
    const pk_slam_use expected[] = {PK_SLAM_MATCHED, PK_SLAM_REJECTED, PK_SLAM_ADDED,
                                    PK_SLAM_REJECTED};
    step(slam, (pk_pose2){0, 0, 0}, seen, 4);
    assert_memory_equal(pk_slam_feature_uses(slam), expected, sizeof expected);
    pk_slam_destroy(slam);
}

TEST(a_viewpoint_is_the_mean_of_the_places_that_saw_the_landmark)
{
    const pk_slam_config config = paper_config();
    pk_slam *slam = create(&config);
    look(slam, 0, 0, 1);
    look(slam, 0.1, 0, 1);
    look(slam, 0.8, 0, 1);

    assert_near(landmark_at(slam, 0).viewpoint.x, 0.3, 1e-9);
    assert_int_equal(landmark_at(slam, 0).sightings, 3);
    pk_slam_destroy(slam);
}

TEST(deletion_takes_the_vaguest_of_a_cluster_and_stops_at_outliers)
{
    pk_slam_config config = paper_config();
    config.paper.kept_landmarks = 1;
    pk_slam *slam = create(&config);

    /* The three nearest points stay, as too few for a cluster; so do two that were seen apart. */
    assert_int_equal(look(slam, 0, 0, FEATURES).deleted, FEATURES - 3);
    for (size_t i = 0; i < 3; i++) {
        assert_true(landmark_at(slam, i).position.z < point(3).z - 0.01);
        assert_int_equal(landmark_at(slam, i).cluster, -1);
    }
    assert_int_equal(look(slam, 1, 20, 2).landmark_count, 5);
    pk_slam_destroy(slam);
}

TEST(random_deletion_spares_no_outlier)
{
    pk_slam_config config = paper_config();
    config.paper.deletion = PK_SLAM_DELETE_AT_RANDOM;
    config.paper.kept_landmarks = 1;
    pk_slam *slam = create(&config);
    assert_int_equal(look(slam, 0, 0, FEATURES).landmark_count, 1);
    pk_slam_destroy(slam);
}

TEST(a_full_map_counts_the_features_that_it_turns_away)
{
    pk_slam_config config = paper_config();
    config.paper.deletion = PK_SLAM_DELETE_NOTHING;
    config.paper.kept_landmarks = 1;
    pk_slam *slam = create(&config);

    const pk_slam_result result = look(slam, 0, 0, config.max_landmarks + 7);
    assert_int_equal(result.landmark_count, config.max_landmarks);
    assert_int_equal(result.turned_away, 7);
    assert_int_equal(look(slam, 0.1, 0, FEATURES).matched, FEATURES);
    pk_slam_destroy(slam);
}

TEST(an_imported_map_carries_on_as_the_exported_one_does)
{
    const pk_slam_config config = paper_config();
    pk_slam *first = create(&config);
    look(first, 0, 0, 2);
    look(first, 0.5, 1, 2);

    pk_slam_landmark landmarks[3];
    double covariance[15 * 15];
    pk_slam_map map = {.landmark_count = 3, .landmarks = landmarks, .covariance = covariance};
    pk_slam *second = create(&config);
    assert_int_equal(pk_slam_export(first, &map), PK_OK);
    assert_int_equal(pk_slam_import(second, &map), PK_OK);

    look(first, 0.5, 0, 0);
    look(second, 0.5, 0, 0);
    const pk_slam_result expected = look(first, 1, 0, 4);
    const pk_slam_result result = look(second, 1, 0, 4);
    assert_int_equal(result.matched, 3);
    assert_int_equal(landmark_at(second, 3).id, landmark_at(first, 3).id);
    for (int axis = 0; axis < 6; axis++) {
        assert_near(result.estimate.covariance.m[axis][axis],
                    expected.estimate.covariance.m[axis][axis], 1e-12);
    }
    pk_slam_destroy(first);
    pk_slam_destroy(second);
}

TEST(settings_that_make_no_sense_are_refused)
{
    const pk_pose3_estimate start = {.pose = pk_pose3_identity()};
    pk_slam_config configs[] = {paper_config(), paper_config(), paper_config()};
    configs[0].paper.gate = NAN;
    configs[1].paper.cluster_radius_m = 0;
    configs[2].paper.range_sigma_m = INFINITY;

    for (size_t i = 0; i < 3; i++) {
        pk_slam *slam = NULL;
        assert_int_equal(pk_slam_create(&configs[i], &start, &slam), PK_INVALID_ARGUMENT);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gate_passes_nine_true_matches_in_ten_and_the_printed_one_passes_one),
        cmocka_unit_test(the_covariance_of_a_corrected_pose_matches_its_scatter),
        cmocka_unit_test(a_known_look_in_the_wrong_place_is_rejected_and_a_new_look_is_added),
        cmocka_unit_test(a_viewpoint_is_the_mean_of_the_places_that_saw_the_landmark),
        cmocka_unit_test(deletion_takes_the_vaguest_of_a_cluster_and_stops_at_outliers),
        cmocka_unit_test(random_deletion_spares_no_outlier),
        cmocka_unit_test(a_full_map_counts_the_features_that_it_turns_away),
        cmocka_unit_test(an_imported_map_carries_on_as_the_exported_one_does),
        cmocka_unit_test(settings_that_make_no_sense_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
