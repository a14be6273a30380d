#include "features/match.h"
#include "helpers/check.h"
#include "poster.h"

static double distance(pk_feature_kind kind, const pk_feature *a, const pk_feature *b)
{
    return kind == PK_FEATURE_SURF
               ? pk_chi_square_distance(&a->descriptor.surf, &b->descriptor.surf)
               : pk_hamming_distance(&a->descriptor.binary, &b->descriptor.binary);
}

static void find(pk_feature_kind kind, view from, uint64_t seed, found *result)
{
    static photo taken;
    take_photo(from, seed, &taken);
    pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    config.kind = kind;
    assert_int_equal(extract(&config, frame_of(&taken), result), PK_OK);
    assert_true(result->counts.count > 100);
}

/** The share of features whose nearest descriptor in the plain view is at the true place. */
static double share_recognised(pk_feature_kind kind, view from)
{
    static found plain;
    static found changed;
    find(kind, PLAIN, 1, &plain);
    find(kind, from, 2, &changed);

    double in_both = 0;
    double recognised = 0;
    for (size_t i = 0; i < changed.counts.count; i++) {
        const pk_feature *query = &changed.features[i];
        const pk_vec2 truth = plain_pixel(from, query->pixel);
        if (fmax(fabs(truth.x - CAMERA.cx), fabs(truth.y - CAMERA.cy)) > 90) {
            continue;
        }

        const pk_feature *nearest = &plain.features[0];
        for (size_t j = 1; j < plain.counts.count; j++) {
            if (distance(kind, query, &plain.features[j]) < distance(kind, query, nearest)) {
                nearest = &plain.features[j];
            }
        }
        in_both++;
        recognised += pk_vec2_distance(nearest->pixel, truth) < 2.5;
    }
    return recognised / in_both;
}

static void assert_recognised(view from, double binary_share, double surf_share)
{
    assert_between(share_recognised(PK_FEATURE_BINARY, from), binary_share, 1);
    if (pk_feature_kind_available(PK_FEATURE_SURF)) {
        assert_between(share_recognised(PK_FEATURE_SURF, from), surf_share, 1);
    }
}

TEST(features_survive_a_quarter_turn)
{
    view from = PLAIN;
    from.roll_rad = PK_PI / 2;
    assert_recognised(from, 0.8, 0.8);
}

TEST(features_survive_an_oblique_turn)
{
    view from = PLAIN;
    from.roll_rad = pk_radians(-140);
    assert_recognised(from, 0.6, 0.3);
}

TEST(features_survive_an_approach)
{
    view from = PLAIN;
    from.zoom = 1.25;
    assert_recognised(from, 0.45, 0.3);
}

TEST(features_survive_dim_and_uneven_light)
{
    view from = PLAIN;
    from.left_gain = 0.2;
    assert_recognised(from, 0.6, 0.6);
}

TEST(features_survive_blur_and_noise)
{
    view from = PLAIN;
    from.smear_pixels = 4;
    from.noise_levels = 6;
    assert_recognised(from, 0.5, 0.5);
}

TEST(noise_alone_gives_hardly_any_corner)
{
    static photo taken;
    static found result;
    const pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    pk_random random = pk_random_seeded(3);
    take_photo(PLAIN, 1, &taken);
    for (size_t i = 0; i < PIXELS; i++) {
        taken.grey[i] = (uint8_t)(100 + pk_random_normal(&random, 8));
    }

    assert_int_equal(extract(&config, frame_of(&taken), &result), PK_OK);
    assert_in_range(result.counts.count, 0, 3);
}

TEST(a_faint_part_of_the_image_gets_features_too)
{
    static photo taken;
    static found result;
    take_photo(PLAIN, 1, &taken);
    for (size_t i = 0; i < PIXELS; i++) {
        taken.grey[i] = (uint8_t)(i % SIDE < SIDE / 3 ? taken.grey[i] : 100 + taken.grey[i] / 4);
    }
    pk_extractor_config config = pk_extractor_defaults(CAMERA, SIDE, SIDE);
    config.max_features = 70;
    assert_int_equal(extract(&config, frame_of(&taken), &result), PK_OK);

    size_t faint = 0;
    for (size_t i = 0; i < result.counts.count; i++) {
        faint += result.features[i].pixel.x > CAMERA.cx;
    }
    assert_int_equal(result.counts.count, 70);
    assert_in_range(faint, 5, 70);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(features_survive_a_quarter_turn),
        cmocka_unit_test(features_survive_an_oblique_turn),
        cmocka_unit_test(features_survive_an_approach),
        cmocka_unit_test(features_survive_dim_and_uneven_light),
        cmocka_unit_test(features_survive_blur_and_noise),
        cmocka_unit_test(noise_alone_gives_hardly_any_corner),
        cmocka_unit_test(a_faint_part_of_the_image_gets_features_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
