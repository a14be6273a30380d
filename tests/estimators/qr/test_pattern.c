#include "helpers/check.h"
#include "qr/pattern.h"

typedef struct {
    pk_qr_pattern pattern;
    pk_vec2 ray;
} probe;

static const pk_vec2 MODULES_PER_PIXEL = {0.3, 0.45};

static void grey_of(const void *context, const double *unknowns, double *grey)
{
    const probe *at = context;
    double gradient[PK_QR_UNKNOWNS];
    *grey = pk_qr_pattern_grey(&at->pattern, unknowns, MODULES_PER_PIXEL, at->ray, gradient);
}

TEST(the_gradient_matches_differences)
{
    pk_qr_patterns patterns;
    assert_int_equal(pk_qr_board_patterns(&patterns), PK_OK);
    probe at;
    pk_qr_pattern_pad(&patterns, 3, &at.pattern);

    const double unknowns[PK_QR_UNKNOWNS] = {14, 2, 0.1, -3, 13, -0.2, 0.03, -0.05, 0.9, 0.7, 2.1};
    for (int k = 0; k < 20; k++) {
        at.ray = (pk_vec2){-0.71 + 0.073 * k, 0.63 - 0.061 * k};
        double gradient[PK_QR_UNKNOWNS];
        pk_qr_pattern_grey(&at.pattern, unknowns, MODULES_PER_PIXEL, at.ray, gradient);
        assert_jacobian(grey_of, &at, PK_QR_UNKNOWNS, unknowns, 1, gradient);
    }
}

/** Printed boards outlive releases, of this library and of libqrencode. */
TEST(the_board_never_changes)
{
    pk_qr_patterns patterns;
    assert_int_equal(pk_qr_board_patterns(&patterns), PK_OK);
    const bool *modules = (const bool *)patterns.dark;
    uint32_t checksum = 0;
    for (size_t i = 0; i < sizeof patterns.dark; i++) {
        checksum = 31 * checksum + modules[i];
    }
    assert_int_equal(checksum, 0x57e8aeccU);

    assert_near(pk_qr_board_corner(0.055, 0, 0).x, -0.1265, 1e-12);
    assert_near(pk_qr_board_corner(0.055, 0, 0).y, 0.0605, 1e-12);
    assert_near(pk_qr_board_centre(0.055, 7).x, 0.099, 1e-12);
    assert_near(pk_qr_board_centre(0.055, 7).y, -0.033, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_matches_differences),
        cmocka_unit_test(the_board_never_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
