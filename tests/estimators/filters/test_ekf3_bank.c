#include "ekf3_rig.h"

#include "filters/ekf3_bank.h"

#include <math.h>

/* The last block is only partly filled. */
enum {
    BLOCKS = 25,
    FILTERS = BLOCKS * PK_EKF3_BLOCK - 3
};

/* About a third of the random measurements fail it. */
static const double GATE = 2;

typedef struct {
    pk_ekf3 priors[FILTERS];
    pk_ekf3_measurement measurements[FILTERS];
    pk_ekf3_block filters[BLOCKS];
    pk_ekf3_result_block results[BLOCKS];
} trial;

/* Every seventh measurement is bad in one of three ways, and must not harm its neighbours. */
static void run_trial(pk_vectors vectors, double gate, trial *run)
{
    *run = (trial){0};
    pk_random random = pk_random_seeded(3);
    pk_ekf3_measurement_block measurements[BLOCKS] = {0};
    for (size_t i = 0; i < FILTERS; i++) {
        run->priors[i] = random_filter(&random);
        pk_ekf3_measurement *measurement = &run->measurements[i];
        *measurement = random_measurement(&random, 0.5);
        if (i % 21 == 0) {
            measurement->innovation[0] = NAN;
        } else if (i % 21 == 7) {
            measurement->noise[0][0] = -0.01;
        } else if (i % 21 == 14) {
            *measurement = (pk_ekf3_measurement){0};
        }
        pk_ekf3_bank_set(run->filters, i, &run->priors[i]);
        pk_ekf3_bank_set_measurement(measurements, i, measurement);
    }
    pk_ekf3_bank_correct(vectors, BLOCKS, run->filters, measurements, gate, run->results);
}

/* Returns how many were accepted. */
static size_t assert_like_single_filters(double gate)
{
    trial run;
    run_trial(PK_VECTORS_PORTABLE, gate, &run);

    size_t accepted_count = 0;
    for (size_t i = 0; i < FILTERS; i++) {
        pk_ekf3 expected = run.priors[i];
        pk_ekf3_result single = {0};
        const pk_status status = pk_ekf3_correct(&expected, &run.measurements[i], gate, &single);
        const pk_ekf3 found = pk_ekf3_bank_get(run.filters, i);
        const pk_ekf3_result_block *result = &run.results[i / PK_EKF3_BLOCK];

        assert_int_equal(status == PK_OK, i % 7 != 0);
        assert_int_equal(result->accepted[i % PK_EKF3_BLOCK] != 0, single.accepted);
        assert_filters_near(&found, &expected, 1e-12);
        if (status == PK_OK) {
            assert_near(result->nis[i % PK_EKF3_BLOCK], single.nis, 1e-12);
        }
        accepted_count += single.accepted;
    }
    return accepted_count;
}

TEST(each_lane_does_what_a_single_filter_does)
{
    const size_t ungated = assert_like_single_filters(PK_EKF3_NO_GATE);
    assert_int_equal(ungated, FILTERS - (FILTERS + 6) / 7);
    assert_in_range(assert_like_single_filters(GATE), 1, ungated - 1);
}

static void assert_same_bits_as_portable(pk_vectors vectors)
{
    if (vectors > pk_vectors_best()) {
        skip();
    }

    trial portable;
    trial wide;
    run_trial(PK_VECTORS_PORTABLE, GATE, &portable);
    run_trial(vectors, GATE, &wide);

    assert_memory_equal(wide.filters, portable.filters, sizeof wide.filters);
    for (size_t i = 0; i < FILTERS; i++) {
        const pk_ekf3_result_block *found = &wide.results[i / PK_EKF3_BLOCK];
        const pk_ekf3_result_block *expected = &portable.results[i / PK_EKF3_BLOCK];
        const size_t lane = i % PK_EKF3_BLOCK;
        assert_int_equal(found->accepted[lane] != 0, expected->accepted[lane] != 0);
        if (i % 7 != 0) {
            assert_near(found->nis[lane], expected->nis[lane], 0);
            assert_near(found->determinant[lane], expected->determinant[lane], 0);
        }
    }
}

TEST(avx2_gives_the_same_bits_as_portable_code)
{
    assert_same_bits_as_portable(PK_VECTORS_AVX2);
}

TEST(avx512_gives_the_same_bits_as_portable_code)
{
    assert_same_bits_as_portable(PK_VECTORS_AVX512);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_lane_does_what_a_single_filter_does),
        cmocka_unit_test(avx2_gives_the_same_bits_as_portable_code),
        cmocka_unit_test(avx512_gives_the_same_bits_as_portable_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
