#include "helpers/check.h"
#include "support/memory.h"
#include "viz/palette.h"

#include <math.h>

enum {
    SERIES_COUNT = 8
};

/** CIE 1976 difference. About 2.3 is just noticeable side by side; thin lines need far more. */
static const double LEAST_DIFFERENCE = 15;

typedef struct {
    double rows[3][3];
} mixture;

typedef struct {
    double at[3];
} triple;

/**
 * On linear RGB, at full severity. Machado, Oliveira and Fernandes, "A physiologically-based model
 * for simulation of color vision deficiency" (2009).
 */
static const mixture PROTANOPIA = {{{0.152286, 1.052583, -0.204868},
                                    {0.114503, 0.786281, 0.099216},
                                    {-0.003882, -0.048116, 1.051998}}};
static const mixture DEUTERANOPIA = {{{0.367322, 0.860646, -0.227968},
                                      {0.280085, 0.672501, 0.047413},
                                      {-0.011820, 0.042940, 0.968881}}};
static const mixture TRITANOPIA = {{{1.255528, -0.076749, -0.178779},
                                    {-0.078411, 0.930809, 0.147602},
                                    {0.004733, 0.691367, 0.303900}}};
static const mixture FULL_VISION = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/** IEC 61966-2-1, with each row divided by the white point's. */
static const mixture XYZ_FROM_RGB = {
    {{0.4339, 0.3762, 0.1899}, {0.2126, 0.7152, 0.0722}, {0.0177, 0.1095, 0.8728}}};

static triple mix(const mixture *weights, triple light)
{
    triple mixed;
    for (size_t i = 0; i < 3; i++) {
        const double *row = weights->rows[i];
        const double sum = row[0] * light.at[0] + row[1] * light.at[1] + row[2] * light.at[2];
        mixed.at[i] = fmin(fmax(sum, 0), 1);
    }
    return mixed;
}

static double linear(uint8_t channel)
{
    const double value = channel / 255.0;
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

static double lab_curve(double value)
{
    return value > 0.008856 ? cbrt(value) : 7.787 * value + 16.0 / 116;
}

static triple lab_as_seen(const mixture *vision, colour ink)
{
    const triple light = {{linear(ink.red), linear(ink.green), linear(ink.blue)}};
    const triple xyz = mix(&XYZ_FROM_RGB, mix(vision, light));
    const double x = lab_curve(xyz.at[0]);
    const double y = lab_curve(xyz.at[1]);
    const double z = lab_curve(xyz.at[2]);
    return (triple){{116 * y - 16, 500 * (x - y), 200 * (y - z)}};
}

static double difference(const mixture *vision, colour first, colour second)
{
    const triple one = lab_as_seen(vision, first);
    const triple other = lab_as_seen(vision, second);
    return hypot(one.at[0] - other.at[0], hypot(one.at[1] - other.at[1], one.at[2] - other.at[2]));
}

TEST(the_series_the_truth_and_the_paper_differ_for_every_kind_of_vision)
{
    colour inks[SERIES_COUNT + 2] = {[SERIES_COUNT] = palette_truth, palette_paper};
    for (size_t i = 0; i < SERIES_COUNT; i++) {
        inks[i] = palette_series(i);
    }

    const mixture *visions[] = {&FULL_VISION, &PROTANOPIA, &DEUTERANOPIA, &TRITANOPIA};
    for (size_t kind = 0; kind < COUNT_OF(visions); kind++) {
        for (size_t i = 0; i < COUNT_OF(inks); i++) {
            for (size_t j = 0; j < i; j++) {
                const double apart = difference(visions[kind], inks[i], inks[j]);
                if (apart < LEAST_DIFFERENCE) {
                    fail_msg("vision %zu: colours %zu and %zu differ by %.1f", kind, j, i, apart);
                }
            }
        }
    }
}

TEST(the_simulation_confuses_red_with_green)
{
    const colour red = {214, 39, 40, 255};
    const colour green = {44, 160, 44, 255};
    assert_true(difference(&FULL_VISION, red, green) > 100);
    assert_true(difference(&DEUTERANOPIA, red, green) < LEAST_DIFFERENCE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_series_the_truth_and_the_paper_differ_for_every_kind_of_vision),
        cmocka_unit_test(the_simulation_confuses_red_with_green),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
