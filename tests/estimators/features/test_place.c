#include "features/place.h"
#include "helpers/check.h"
#include "math/mat3.h"
#include "poster.h"

#include <string.h>

static photo taken;
static found result;

/** The wall is the plane WALL . point = 2. */
static const pk_vec3 WALL = {0.6, -0.3, 1};
static const pk_keypoint KEYPOINT = {.x = 160.3F, .y = 40.6F, .scale = 1};

static pk_vec3 wall_point(const pk_camera *camera, pk_vec2 pixel)
{
    const pk_vec3 ray = pk_camera_ray(camera, pixel);
    return pk_vec3_scale(ray, 2 / pk_vec3_dot(WALL, ray));
}

static pk_camera_frame see_wall(const pk_extractor_config *config)
{
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) {
            const pk_vec3 point = wall_point(&config->camera, (pk_vec2){x, y});
            taken.metres[y * SIDE + x] =
                (float)(config->radial_depth ? pk_vec3_norm(point) : point.z);
            taken.grey[y * SIDE + x] = 128;
            taken.amplitude[y * SIDE + x] = 50;
        }
    }
    return frame_of(&taken);
}

TEST(a_point_lands_on_the_wall_through_a_distorting_lens)
{
    pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    config.camera.k1 = -0.3;
    config.camera.p1 = 0.01;

    for (int radial = 0; radial <= 1; radial++) {
        config.radial_depth = radial;
        const pk_camera_frame frame = see_wall(&config);
        pk_feature feature;
        assert_int_equal(pk_place_keypoint(&config, &frame, KEYPOINT, &feature), PK_PLACED);

        const pk_vec2 pixel = pk_camera_project(&config.camera, feature.position);
        assert_near(pk_vec3_dot(WALL, feature.position), 2, 2e-4);
        assert_near(pk_vec2_distance(pixel, (pk_vec2){KEYPOINT.x, KEYPOINT.y}), 0, 1e-6);
    }
}

TEST(the_covariance_matches_the_scatter_under_equation_3)
{
    enum {
        TRIALS = 2000
    };
    pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    config.radial_depth = true;
    config.electrons_per_level = 100;
    pk_camera_frame frame = see_wall(&config);
    frame.amplitude = taken.amplitude;
    const photo exact = taken;
    const double sigma_m = 7.5 / sqrt(8) * sqrt(12800) / (2 * 5000);
    const pk_vec3 truth = wall_point(&CAMERA, (pk_vec2){KEYPOINT.x, KEYPOINT.y});

    pk_random random = pk_random_seeded(1);
    pk_mat3 scatter = {{{0}}};
    pk_mat3 claimed = {{{0}}};
    for (int trial = 0; trial < TRIALS; trial++) {
        for (int i = 0; i < 11 * 11; i++) {
            const int index = (36 + i / 11) * SIDE + 155 + i % 11;
            taken.metres[index] = exact.metres[index] + (float)pk_random_normal(&random, sigma_m);
        }
        pk_keypoint seen = KEYPOINT;
        seen.x += (float)pk_random_normal(&random, config.pixel_sigma_px);
        seen.y += (float)pk_random_normal(&random, config.pixel_sigma_px);

        pk_feature feature;
        if (pk_place_keypoint(&config, &frame, seen, &feature) == PK_PLACED) {
            const pk_vec3 error = pk_vec3_subtract(feature.position, truth);
            scatter = pk_mat3_add_scaled(scatter, pk_mat3_outer(error, error), 1);
            claimed = pk_mat3_add_scaled(claimed, feature.covariance, 1);
        }
    }

    for (int axis = 0; axis < 3; axis++) {
        assert_between(scatter.m[axis][axis] / claimed.m[axis][axis], 0.8, 1.2);
    }
}

TEST(the_accuracy_filter_cuts_where_equation_3_gives_its_threshold)
{
    pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    config.electrons_per_level = 2;
    pk_camera_frame frame = see_wall(&config);
    frame.amplitude = taken.amplitude;
    pk_feature feature;

    // With I = 256 electrons, 0.3 m is reached at A = 70.7.
    taken.amplitude[41 * SIDE + 160] = 35.5F;
    assert_int_equal(pk_place_keypoint(&config, &frame, KEYPOINT, &feature), PK_PLACED);
    taken.amplitude[41 * SIDE + 160] = 35.2F;
    assert_int_equal(pk_place_keypoint(&config, &frame, KEYPOINT, &feature), PK_PLACE_INACCURATE);
}

TEST(a_corner_at_a_step_or_on_mixed_pixels_is_dropped)
{
    const pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    const double edge_widths[] = {0.01, 2, 8};

    for (size_t i = 0; i < sizeof edge_widths / sizeof *edge_widths; i++) {
        const pk_camera_frame frame = see_wall(&config);
        for (int pixel = 0; pixel < PIXELS; pixel++) {
            taken.metres[pixel] += (float)pk_clamp((pixel % SIDE - 160.5) / edge_widths[i], 0, 1);
        }
        pk_feature feature;
        assert_int_equal(pk_place_keypoint(&config, &frame, KEYPOINT, &feature),
                         PK_PLACE_AT_DEPTH_EDGE);
    }
}

TEST(holes_of_every_kind_are_counted_and_give_no_feature)
{
    const pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    const float holes[] = {0, -1, NAN, INFINITY, 1e30F};
    take_photo(PLAIN, 1, &taken);
    for (size_t i = 0; i < PIXELS; i++) {
        taken.metres[i] = holes[i / 1000 % 5];
    }

    assert_int_equal(extract(&config, frame_of(&taken), &result), PK_OK);
    assert_int_equal(result.counts.count, 0);
    assert_true(result.counts.without_depth > 100);
}

/** The poster's left half is 4 m away, where the camera's own light is 1. */
static size_t features_on_the_right(double right_m, double room_light)
{
    take_photo(PLAIN, 1, &taken);
    for (size_t i = 0; i < PIXELS; i++) {
        const double true_m = i % SIDE < SIDE / 2 ? 4 : right_m;
        const double lamp_light = 16 / pk_square(true_m);
        taken.metres[i] = (float)fmod(true_m, 7.5);
        taken.amplitude[i] = (float)(taken.grey[i] * lamp_light / (lamp_light + room_light));
    }
    pk_camera_frame frame = frame_of(&taken);
    frame.amplitude = taken.amplitude;
    const pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    assert_int_equal(extract(&config, frame, &result), PK_OK);

    size_t count = 0;
    for (size_t i = 0; i < result.counts.count; i++) {
        count += result.features[i].pixel.x > CAMERA.cx + 1;
    }
    return count;
}

TEST(a_wall_beyond_the_unambiguous_range_is_not_taken_for_a_near_one)
{
    assert_int_equal(features_on_the_right(9, 1), 0);
    assert_in_range(features_on_the_right(1.5, 1), 100, MOST_FOUND);
    assert_in_range(features_on_the_right(7, 1), 100, MOST_FOUND);
    assert_in_range(features_on_the_right(1.5, 0), 100, MOST_FOUND);
}

TEST(the_smallest_image_and_a_black_one_are_no_error)
{
    const pk_camera_frame frame = {.intensity = {48, 49, taken.grey},
                                   .depth = {48, 49, taken.metres}};
    pk_extractor_config config = pk_extractor_defaults(CAMERA, 48, 49);

    for (config.kind = 0; pk_feature_kind_available(config.kind); config.kind++) {
        take_photo(PLAIN, 1, &taken);
        assert_int_equal(extract(&config, frame, &result), PK_OK);
        memset(taken.grey, 0, sizeof taken.grey);
        assert_int_equal(extract(&config, frame, &result), PK_OK);
        assert_int_equal(result.counts.count, 0);
    }
}

TEST(bad_settings_and_frames_are_refused)
{
    const pk_extractor_config good = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    pk_extractor_config bad[] = {good, good, good, good, good, good};
    bad[0].camera.fx = 0;
    bad[1].camera.k1 = NAN;
    bad[2].max_features = 0;
    bad[3].depth_sigma_m = -1;
    bad[4].kind = (pk_feature_kind)7;
    bad[5].height = SIDE - 1;

    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        assert_int_equal(extract(&bad[i], frame_of(&taken), &result), PK_INVALID_ARGUMENT);
    }
    assert_int_equal(extract(&good, (pk_camera_frame){0}, &result), PK_INVALID_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_lands_on_the_wall_through_a_distorting_lens),
        cmocka_unit_test(the_covariance_matches_the_scatter_under_equation_3),
        cmocka_unit_test(the_accuracy_filter_cuts_where_equation_3_gives_its_threshold),
        cmocka_unit_test(a_corner_at_a_step_or_on_mixed_pixels_is_dropped),
        cmocka_unit_test(holes_of_every_kind_are_counted_and_give_no_feature),
        cmocka_unit_test(a_wall_beyond_the_unambiguous_range_is_not_taken_for_a_near_one),
        cmocka_unit_test(the_smallest_image_and_a_black_one_are_no_error),
        cmocka_unit_test(bad_settings_and_frames_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
