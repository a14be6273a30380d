#include "helpers/check.h"
#include "math/random.h"
#include "math/scalar.h"

#include <posekeel/fingerprint.h>

#include <math.h>

enum {
    SAMPLES = 401
};

static const double SPACING_M = 0.1;

typedef double profile(double distance_m);

static double lamps(double distance_m)
{
    return 200 + 100 * sin(1.5 * distance_m) + 60 * sin(0.47 * distance_m);
}

static double brighter_lamps(double distance_m)
{
    return 4 * lamps(distance_m);
}

static double daylight(double distance_m)
{
    return 60 + 50 * cos(0.9 * distance_m);
}

static double radio_dbm(double distance_m)
{
    return lamps(distance_m) / 10 - 90;
}

static double darkness(double distance_m)
{
    (void)distance_m;
    return 0;
}

/* Two passes over 40 m; the second may be of another condition. */
static pk_fingerprint_database *survey(profile *first, profile *second, size_t condition)
{
    pk_fingerprint_sample samples[2][SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        const double distance_m = (double)i * SPACING_M;
        samples[0][i] = (pk_fingerprint_sample){distance_m, first(distance_m)};
        samples[1][SAMPLES - 1 - i] = (pk_fingerprint_sample){distance_m, second(distance_m)};
    }

    const pk_fingerprint_pass passes[] = {{samples[0], SAMPLES, 0},
                                          {samples[1], SAMPLES, condition}};
    pk_fingerprint_database *database = NULL;
    assert_int_equal(pk_fingerprint_database_create(passes, 2, 0.3, &database), PK_OK);
    return database;
}

/* Takes the database, to show that the tracker no longer needs it. */
static pk_fingerprint_tracker *tracker_on(pk_fingerprint_database *database)
{
    pk_fingerprint_tracker_config config = pk_fingerprint_tracker_defaults();
    config.particles = 500;
    pk_fingerprint_tracker *tracker = NULL;
    assert_int_equal(pk_fingerprint_tracker_create(&config, database, &tracker), PK_OK);
    pk_fingerprint_database_destroy(database);
    return tracker;
}

/* The true scale is 1.2. */
static pk_fingerprint_estimate walk(pk_fingerprint_tracker *tracker, profile *signal, double gain,
                                    double from_m, double to_m)
{
    const int steps = (int)lround(fabs(to_m - from_m) / 0.25);
    const double step_m = (to_m - from_m) / steps;
    pk_random noise = pk_random_seeded(3);
    for (int i = 1; i <= steps; i++) {
        const pk_fingerprint_step step = {.has_odometer = true, .odometer_m = step_m / 1.2};
        const double value = signal(from_m + i * step_m) * (gain + pk_random_normal(&noise, 0.01));
        assert_int_equal(pk_fingerprint_tracker_predict(tracker, step), PK_OK);
        assert_int_equal(pk_fingerprint_tracker_correct(tracker, value), PK_OK);
    }
    return pk_fingerprint_tracker_estimate(tracker);
}

TEST(passes_that_differ_in_gain_alone_meet_at_their_geometric_mean)
{
    pk_fingerprint_database *database = survey(lamps, brighter_lamps, 0);
    const pk_fingerprint_cell cell = pk_fingerprint_database_at(database, 0, 12);
    assert_near(cell.value / lamps(12), 2, 0.05);
    assert_between(cell.sigma / cell.value, 0, 0.05);
    assert_true(isnan(pk_fingerprint_database_at(database, 0, 41).value));
    pk_fingerprint_database_destroy(database);
}

TEST(five_cells_find_their_place_and_condition)
{
    pk_fingerprint_database *database = survey(daylight, lamps, 1);
    pk_fingerprint_sample window[PK_FINGERPRINT_WINDOW];
    for (int i = 0; i < PK_FINGERPRINT_WINDOW; i++) {
        const double distance_m = 10.8 + 0.3 * i;
        window[i] = (pk_fingerprint_sample){distance_m + 1.3, lamps(distance_m)};
    }

    pk_fingerprint_fix fix;
    assert_int_equal(pk_fingerprint_match(database, window, 3, &fix), PK_OK);
    assert_near(fix.distance_m, 12, 1e-9);
    assert_int_equal(fix.condition, 1);

    window[PK_FINGERPRINT_WINDOW - 1].distance_m = 100;
    assert_int_equal(pk_fingerprint_match(database, window, 3, &fix), PK_UNDETERMINED);
    pk_fingerprint_database_destroy(database);
}

TEST(the_tracker_learns_gain_and_scale_and_follows_a_way_back)
{
    pk_fingerprint_tracker *tracker = tracker_on(survey(lamps, lamps, 0));
    const pk_fingerprint_estimate there = walk(tracker, lamps, 1.7, 0, 35);
    assert_near(there.distance_m, 35, 0.2);
    assert_near(there.scale, 1.2, 0.03);
    assert_near(there.gain, 1.7, 0.1);
    assert_near(walk(tracker, lamps, 1.7, 35, 10).distance_m, 10, 0.2);
    pk_fingerprint_tracker_destroy(tracker);
}

TEST(the_tracker_notices_the_lamps_going_off)
{
    pk_fingerprint_tracker *tracker = tracker_on(survey(lamps, daylight, 1));
    assert_int_equal(walk(tracker, lamps, 1, 0, 15).condition, 0);
    const pk_fingerprint_estimate after = walk(tracker, daylight, 1, 15, 35);
    assert_int_equal(after.condition, 1);
    assert_near(after.distance_m, 35, 0.2);
    pk_fingerprint_tracker_destroy(tracker);
}

TEST(a_negative_signal_is_tracked)
{
    pk_fingerprint_tracker *tracker = tracker_on(survey(radio_dbm, radio_dbm, 0));
    assert_near(walk(tracker, radio_dbm, 1, 0, 35).distance_m, 35, 0.3);
    pk_fingerprint_tracker_destroy(tracker);
}

TEST(a_flat_signal_leaves_the_odometers_uncertainty)
{
    pk_fingerprint_tracker *tracker = tracker_on(survey(darkness, darkness, 0));
    const pk_fingerprint_estimate estimate = walk(tracker, darkness, 1, 0, 24);
    assert_near(estimate.distance_m, 20, 0.5);
    assert_near(sqrt(estimate.variance_m2), 0.15 * 20, 0.5);
    pk_fingerprint_tracker_destroy(tracker);
}

TEST(standing_still_adds_no_certainty)
{
    pk_fingerprint_tracker *tracker = tracker_on(survey(lamps, lamps, 0));
    const double before_m2 = walk(tracker, lamps, 1, 0, 10).variance_m2;
    for (int i = 0; i < 200; i++) {
        assert_int_equal(pk_fingerprint_tracker_correct(tracker, lamps(10)), PK_OK);
    }
    assert_near(pk_fingerprint_tracker_estimate(tracker).variance_m2 / before_m2, 1, 0.05);
    pk_fingerprint_tracker_destroy(tracker);
}

TEST(measured_steps_teach_the_scale_despite_a_slip)
{
    pk_fingerprint_tracker *tracker = tracker_on(survey(lamps, lamps, 0));
    for (int i = 0; i < 200; i++) {
        const pk_fingerprint_step step = {true, i == 100 ? 1 : 0.1 / 0.9, true, 0.1, 1e-6};
        assert_int_equal(pk_fingerprint_tracker_predict(tracker, step), PK_OK);
    }

    const pk_fingerprint_estimate estimate = pk_fingerprint_tracker_estimate(tracker);
    assert_near(estimate.distance_m, 20, 0.01);
    assert_near(estimate.variance_m2, pk_square(0.1) + 200 * 1e-6, 1e-5);
    assert_near(estimate.scale, 0.9, 0.01);
    pk_fingerprint_tracker_destroy(tracker);
}

TEST(bad_input_is_refused_and_changes_nothing)
{
    pk_fingerprint_tracker *tracker = tracker_on(survey(lamps, lamps, 0));
    const pk_fingerprint_estimate before = walk(tracker, lamps, 1, 0, 2);
    const pk_fingerprint_step steps[] = {
        {0}, {.has_odometer = true, .odometer_m = NAN}, {.has_distance = true, .distance_m = 1}};
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        assert_int_equal(pk_fingerprint_tracker_predict(tracker, steps[i]), PK_INVALID_ARGUMENT);
    }
    assert_int_equal(pk_fingerprint_tracker_correct(tracker, INFINITY), PK_INVALID_ARGUMENT);
    assert_near(pk_fingerprint_tracker_estimate(tracker).distance_m, before.distance_m, 0);
    pk_fingerprint_tracker_destroy(tracker);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passes_that_differ_in_gain_alone_meet_at_their_geometric_mean),
        cmocka_unit_test(five_cells_find_their_place_and_condition),
        cmocka_unit_test(the_tracker_learns_gain_and_scale_and_follows_a_way_back),
        cmocka_unit_test(the_tracker_notices_the_lamps_going_off),
        cmocka_unit_test(a_negative_signal_is_tracked),
        cmocka_unit_test(a_flat_signal_leaves_the_odometers_uncertainty),
        cmocka_unit_test(standing_still_adds_no_certainty),
        cmocka_unit_test(measured_steps_teach_the_scale_despite_a_slip),
        cmocka_unit_test(bad_input_is_refused_and_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
