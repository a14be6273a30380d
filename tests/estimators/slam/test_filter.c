/* The SLAM filter against a plain dense EKF whose Jacobians are all numeric. */
#include "helpers/check.h"
#include "math/dense.h"
#include "math/vector.h"
#include "slam/filter.h"

#include <string.h>

enum {
    COUNT = 5,
    SIDE = 6 + 3 * COUNT,
    SEEN = 3,
    ROWS = 3 * SEEN
};

static const pk_pose3 T_BODY_CAMERA = {{0.2, 0.1, 0.5}, {-0.5, 0.5, -0.5, 0.5}};
static const size_t SEEN_LANDMARKS[SEEN] = {3, 0, 4};

typedef struct {
    pk_slam_filter_form form;
    pk_pose3 pose;
    pk_vec3 points[COUNT];
    double covariance[SIDE * SIDE];
} belief;

static pk_vec3 vector_at(const double *values)
{
    return (pk_vec3){values[0], values[1], values[2]};
}

static void put(pk_vec3 v, double *values)
{
    memcpy(values, &v, sizeof v);
}

static belief belief_of(const pk_slam_filter *filter, pk_slam_filter_form form)
{
    belief found = {.form = form, .pose = pk_slam_filter_pose(filter).pose};
    double exported[SIDE * SIDE];
    pk_slam_filter_export(filter, found.points, exported);

    // The pose's errors come in its own frame; turn them to the map's axes.
    const size_t side = 6 + 3 * pk_slam_filter_count(filter);
    const pk_mat3 rotation = pk_quat_to_matrix(found.pose.rotation);
    double turn[SIDE * SIDE];
    double half[SIDE * SIDE];
    pk_dense_identity(side, turn);
    for (size_t row = 0; row < 6; row++) {
        memcpy(&turn[row * side + row / 3 * 3], rotation.m[row % 3], sizeof rotation.m[0]);
    }
    pk_dense_multiply(side, side, side, turn, exported, half);
    pk_dense_multiply_transposed(side, side, side, half, turn, exported);

    for (size_t row = 0; row < side; row++) {
        memcpy(&found.covariance[row * SIDE], &exported[row * side], side * sizeof(double));
    }
    return found;
}

static void assert_same(const belief *a, const belief *b, double tolerance)
{
    assert_near(pk_vec3_distance(a->pose.translation, b->pose.translation), 0, tolerance);
    assert_near(pk_vec3_norm(pk_pose3_log(pk_pose3_between(a->pose, b->pose)).rotation), 0,
                tolerance);
    for (size_t i = 0; i < COUNT; i++) {
        assert_near(pk_vec3_distance(a->points[i], b->points[i]), 0, tolerance);
    }
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++) {
        assert_near(a->covariance[i], b->covariance[i], tolerance);
    }
}

/** The state moved by an error. An invariant error is a screw motion that carries every point. */
static belief moved(belief from, const double *error)
{
    const pk_vec3 turn = vector_at(&error[3]);
    for (size_t i = 0; i <= COUNT; i++) {
        pk_vec3 *point = i == 0 ? &from.pose.translation : &from.points[i - 1];
        const pk_vec3 shift = vector_at(&error[i == 0 ? 0 : 3 + 3 * i]);
        *point = from.form == PK_SLAM_FILTER_INVARIANT
                     ? pk_pose3_apply(pk_pose3_exp((pk_twist3){shift, turn}), *point)
                     : pk_vec3_add(*point, shift);
    }
    from.pose.rotation = pk_quat_multiply(pk_quat_exp(turn), from.pose.rotation);
    return from;
}

/** What the filter's covariance is about: differences along the map's axes. */
static void plain_error(const belief *about, const double *error, double *plain)
{
    const belief other = moved(*about, error);
    put(pk_vec3_subtract(other.pose.translation, about->pose.translation), plain);
    put(vector_at(&error[3]), &plain[3]);
    for (size_t i = 0; i < COUNT; i++) {
        put(pk_vec3_subtract(other.points[i], about->points[i]), &plain[6 + 3 * i]);
    }
}

static void measure(const belief *about, const double *error, double *readings)
{
    const belief other = moved(*about, error);
    const pk_pose3 T_camera_map = pk_pose3_inverse(pk_pose3_compose(other.pose, T_BODY_CAMERA));
    for (size_t k = 0; k < SEEN; k++) {
        pk_vec3 p = pk_pose3_apply(T_camera_map, other.points[SEEN_LANDMARKS[k]]);
        if (about->form == PK_SLAM_FILTER_RANGE_BEARING) {
            p = (pk_vec3){pk_vec3_norm(p), -atan(p.x / p.z), asin(p.y / pk_vec3_norm(p))};
        }
        put(p, &readings[3 * k]);
    }
}

static void differentiate(void function(const belief *, const double *, double *),
                          const belief *about, size_t rows, double *jacobian)
{
    const double step = 1e-6;
    for (size_t column = 0; column < SIDE; column++) {
        double error[SIDE] = {0};
        double above[SIDE];
        double below[SIDE];
        error[column] = step;
        function(about, error, above);
        error[column] = -step;
        function(about, error, below);
        for (size_t row = 0; row < rows; row++) {
            jacobian[row * SIDE + column] = (above[row] - below[row]) / (2 * step);
        }
    }
}

/** Turns the covariance from plain errors to the form's own (`sign` -1) or back (1). */
static void convert(belief *state, double sign)
{
    // The Jacobian is I + N with N N = 0, so its inverse is I - N.
    double jacobian[SIDE * SIDE];
    differentiate(plain_error, state, SIDE, jacobian);
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++) {
        jacobian[i] = i % (SIDE + 1) == 0 ? 1 : sign * jacobian[i];
    }

    double half[SIDE * SIDE];
    pk_dense_multiply(SIDE, SIDE, SIDE, jacobian, state->covariance, half);
    pk_dense_multiply_transposed(SIDE, SIDE, SIDE, half, jacobian, state->covariance);
}

/** The textbook update. */
static belief dense_update(belief prior, const pk_slam_observation *observations)
{
    convert(&prior, -1);
    double jacobian[ROWS * SIDE];
    double cross[SIDE * ROWS];
    double joint[ROWS * ROWS];
    double innovation[ROWS];
    differentiate(measure, &prior, ROWS, jacobian);
    pk_dense_multiply_transposed(SIDE, SIDE, ROWS, prior.covariance, jacobian, cross);
    pk_dense_multiply(ROWS, SIDE, ROWS, jacobian, cross, joint);

    measure(&prior, (double[SIDE]){0}, innovation);
    for (size_t k = 0; k < SEEN; k++) {
        const pk_slam_gaussian *measurement = &observations[k].measurement;
        put(pk_vec3_subtract(measurement->value, vector_at(&innovation[3 * k])),
            &innovation[3 * k]);
        for (size_t i = 0; i < 9; i++) {
            joint[(3 * k + i / 3) * ROWS + 3 * k + i % 3] +=
                measurement->covariance.m[i / 3][i % 3];
        }
    }

    double inverse[ROWS * ROWS];
    double gain[SIDE * ROWS];
    double correction[SIDE];
    double loss[SIDE * SIDE];
    assert_true(pk_cholesky(ROWS, joint));
    pk_cholesky_inverse(ROWS, joint, inverse);
    pk_dense_multiply(SIDE, ROWS, ROWS, cross, inverse, gain);
    pk_dense_multiply(SIDE, ROWS, 1, gain, innovation, correction);
    pk_dense_multiply_transposed(SIDE, ROWS, SIDE, gain, cross, loss);

    belief posterior = moved(prior, correction);
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++) {
        posterior.covariance[i] -= loss[i];
    }
    convert(&posterior, 1);
    return posterior;
}

static pk_slam_gaussian reading_of(pk_slam_filter_form form, pk_vec3 point)
{
    const pk_slam_gaussian seen = {point, {{{4e-4, 1e-4, 0}, {1e-4, 2e-4, 1e-4}, {0, 1e-4, 9e-4}}}};
    return form == PK_SLAM_FILTER_INVARIANT ? seen : pk_range_bearing_from_point(seen);
}

/** A filter that has driven and mapped, and observations that differ a little from its belief. */
static pk_slam_filter *prepare(pk_slam_filter_form form, pk_slam_observation *observations)
{
    pk_slam_filter *filter = NULL;
    const pk_slam_filter_config config = {form, COUNT, SEEN, T_BODY_CAMERA};
    assert_int_equal(pk_slam_filter_create(&config, &filter), PK_OK);

    pk_pose3_estimate motion = {.pose = pk_pose3_exp((pk_twist3){{0.2, 0, 0}, {0.02, 0.03, 0.1}})};
    for (size_t i = 0; i < 6; i++) {
        motion.covariance.m[i][i] = 1e-4 * (double)(1 + i);
    }
    for (size_t i = 0; i < COUNT; i++) {
        const pk_slam_gaussian seen =
            reading_of(form, (pk_vec3){sin((double)i), cos((double)i), 3});
        assert_int_equal(pk_slam_filter_add(filter, &seen), PK_OK);
        assert_int_equal(pk_slam_filter_predict(filter, &motion), PK_OK);
    }

    for (size_t k = 0; k < SEEN; k++) {
        const pk_vec3 point = pk_slam_filter_point_in_camera(filter, SEEN_LANDMARKS[k]);
        observations[k] = (pk_slam_observation){
            SEEN_LANDMARKS[k], reading_of(form, pk_vec3_add(point, (pk_vec3){0.05, -0.03, 0.02}))};
    }
    return filter;
}

static void assert_update_is_the_dense_one(pk_slam_filter_form form)
{
    pk_slam_observation observations[SEEN];
    pk_slam_filter *filter = prepare(form, observations);
    const belief expected = dense_update(belief_of(filter, form), observations);

    assert_int_equal(pk_slam_filter_update(filter, observations, SEEN, NULL), PK_OK);
    const belief found = belief_of(filter, form);
    assert_same(&found, &expected, 1e-8);
    pk_slam_filter_destroy(filter);
}

TEST(the_invariant_update_is_that_of_a_dense_invariant_filter)
{
    assert_update_is_the_dense_one(PK_SLAM_FILTER_INVARIANT);
}

TEST(the_range_bearing_update_is_that_of_a_dense_textbook_filter)
{
    assert_update_is_the_dense_one(PK_SLAM_FILTER_RANGE_BEARING);
}

TEST(a_held_map_stays_while_the_pose_is_corrected_as_usual)
{
    const pk_slam_filter_form form = PK_SLAM_FILTER_RANGE_BEARING;
    pk_slam_observation observations[SEEN];
    pk_slam_filter *filter = prepare(form, observations);
    const belief prior = belief_of(filter, form);

    belief expected = dense_update(prior, observations);
    memcpy(expected.points, prior.points, sizeof prior.points);
    for (size_t row = 6; row < SIDE; row++) {
        memcpy(&expected.covariance[row * SIDE + 6], &prior.covariance[row * SIDE + 6],
               (SIDE - 6) * sizeof(double));
    }

    pk_slam_filter_hold_map(filter, true);
    assert_int_equal(pk_slam_filter_update(filter, observations, SEEN, NULL), PK_OK);
    const belief found = belief_of(filter, form);
    assert_same(&found, &expected, 1e-8);
    pk_slam_filter_destroy(filter);
}

TEST(a_new_landmark_is_expected_just_as_it_was_measured)
{
    for (pk_slam_filter_form form = 0; form <= PK_SLAM_FILTER_RANGE_BEARING; form++) {
        pk_slam_observation observations[SEEN];
        pk_slam_filter *filter = prepare(form, observations);
        const pk_slam_gaussian *seen = &observations[0].measurement;
        assert_int_equal(pk_slam_filter_add(filter, seen), PK_FULL);
        pk_slam_filter_remove(filter, 0);
        assert_int_equal(pk_slam_filter_add(filter, seen), PK_OK);

        const pk_slam_gaussian expected = pk_slam_filter_expect(filter, COUNT - 1);
        assert_near(pk_slam_filter_distance(filter, &expected, seen), 0, 1e-12);
        for (size_t i = 0; i < 9; i++) {
            assert_near(expected.covariance.m[i / 3][i % 3], seen->covariance.m[i / 3][i % 3],
                        1e-12);
        }
        pk_slam_filter_destroy(filter);
    }
}

TEST(the_last_landmark_takes_the_place_of_a_removed_one)
{
    pk_slam_observation observations[SEEN];
    pk_slam_filter *filter = prepare(PK_SLAM_FILTER_INVARIANT, observations);
    const belief before = belief_of(filter, PK_SLAM_FILTER_INVARIANT);
    pk_slam_filter_remove(filter, 1);
    const belief after = belief_of(filter, PK_SLAM_FILTER_INVARIANT);

    const size_t was[SIDE - 3] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 18, 19, 20, 12, 13, 14, 15, 16, 17};
    for (size_t row = 0; row < SIDE - 3; row++) {
        for (size_t column = 0; column < SIDE - 3; column++) {
            assert_near(after.covariance[row * SIDE + column],
                        before.covariance[was[row] * SIDE + was[column]], 1e-15);
        }
    }
    assert_near(pk_vec3_distance(after.points[1], before.points[COUNT - 1]), 0, 0);
    pk_slam_filter_destroy(filter);
}

TEST(bad_input_is_refused_and_changes_nothing)
{
    pk_slam_observation observations[SEEN];
    pk_slam_filter *filter = prepare(PK_SLAM_FILTER_INVARIANT, observations);
    const belief before = belief_of(filter, PK_SLAM_FILTER_INVARIANT);

    observations[0].measurement.covariance.m[1][0] = 1;
    assert_int_equal(pk_slam_filter_update(filter, observations, 1, NULL), PK_SINGULAR);
    observations[1].measurement.value.x = NAN;
    assert_int_equal(pk_slam_filter_update(filter, observations, 2, NULL), PK_INVALID_ARGUMENT);
    observations[2].landmark = COUNT;
    assert_int_equal(pk_slam_filter_update(filter, &observations[2], 1, NULL), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_slam_filter_predict(filter, &(pk_pose3_estimate){0}), PK_INVALID_ARGUMENT);
    assert_int_equal(pk_slam_filter_correct_tilt(filter, (pk_vec3){0}, 0.1), PK_INVALID_ARGUMENT);

    const belief after = belief_of(filter, PK_SLAM_FILTER_INVARIANT);
    assert_same(&after, &before, 1e-15);
    pk_slam_filter_destroy(filter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_invariant_update_is_that_of_a_dense_invariant_filter),
        cmocka_unit_test(the_range_bearing_update_is_that_of_a_dense_textbook_filter),
        cmocka_unit_test(a_held_map_stays_while_the_pose_is_corrected_as_usual),
        cmocka_unit_test(a_new_landmark_is_expected_just_as_it_was_measured),
        cmocka_unit_test(the_last_landmark_takes_the_place_of_a_removed_one),
        cmocka_unit_test(bad_input_is_refused_and_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
