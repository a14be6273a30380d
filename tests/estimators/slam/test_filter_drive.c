/* The SLAM filter on a robot that circles inside a ring of landmarks. */
#include "helpers/check.h"
#include "math/mat3.h"
#include "math/pose.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "slam/filter.h"

enum {
    LANDMARKS = 16,
    IN_VIEW = 5,
    STEPS = 3 * LANDMARKS,
    TRIALS = 60,
};

static const double SENSOR_SIGMA_M = 0.02;
static const double STEP_SIGMA = 0.08; /* In metres and radians: poor odometry. */
static const double GATE = 16.27;      /* Chi-square, 3 degrees of freedom, 99.9 %. */

typedef struct {
    pk_slam_filter_form form;
    pk_slam_filter *filter;
    pk_random random;
    pk_pose3 truth;
    size_t step;
} drive;

static pk_vec3 noise(drive *self, double sigma)
{
    pk_vec3 drawn;
    drawn.x = pk_random_normal(&self->random, sigma);
    drawn.y = pk_random_normal(&self->random, sigma);
    drawn.z = pk_random_normal(&self->random, sigma);
    return drawn;
}

static pk_pose3_estimate doubted(pk_pose3 pose, double sigma)
{
    pk_pose3_estimate estimate = {.pose = pose};
    for (size_t i = 0; i < 6; i++) {
        estimate.covariance.m[i][i] = sigma * sigma;
    }
    return estimate;
}

static pk_slam_observation observe(drive *self, size_t landmark)
{
    const double angle = 2 * PK_PI * (double)landmark / LANDMARKS;
    const pk_vec3 point = {4 * sin(angle), 2 - 4 * cos(angle), 2 + sin(5 * angle)};
    const double variance = pk_square(SENSOR_SIGMA_M);
    const pk_slam_gaussian seen = {pk_vec3_add(pk_pose3_apply(pk_pose3_inverse(self->truth), point),
                                               noise(self, SENSOR_SIGMA_M)),
                                   pk_mat3_diagonal(variance, variance, variance)};
    return (pk_slam_observation){landmark, self->form == PK_SLAM_FILTER_INVARIANT
                                               ? seen
                                               : pk_range_bearing_from_point(seen)};
}

static void move(drive *self)
{
    const double turn = 2 * PK_PI / LANDMARKS;
    const pk_pose3 motion = pk_pose3_exp((pk_twist3){{2 * turn, 0, 0}, {0, 0, turn}});
    pk_twist3 slip;
    slip.translation = noise(self, STEP_SIGMA);
    slip.rotation = noise(self, STEP_SIGMA);
    const pk_pose3_estimate odometry =
        doubted(pk_pose3_compose(motion, pk_pose3_exp(slip)), STEP_SIGMA);

    self->truth = pk_pose3_compose(self->truth, motion);
    self->step++;
    assert_int_equal(pk_slam_filter_predict(self->filter, &odometry), PK_OK);
}

static void look(drive *self)
{
    pk_slam_observation known[IN_VIEW];
    size_t count = 0;
    for (size_t k = 0; k < IN_VIEW; k++) {
        const size_t landmark = (self->step + k) % LANDMARKS;
        if (landmark < pk_slam_filter_count(self->filter)) {
            known[count++] = observe(self, landmark);
        }
    }
    assert_int_equal(pk_slam_filter_update(self->filter, known, count, NULL), PK_OK);

    for (size_t k = count; k < IN_VIEW; k++) {
        const pk_slam_observation fresh = observe(self, pk_slam_filter_count(self->filter));
        assert_int_equal(pk_slam_filter_add(self->filter, &fresh.measurement), PK_OK);
    }
}

/** Nothing is seen before the first step, whose doubt therefore stays for ever. */
static drive drive_round(pk_slam_filter_form form, uint64_t seed)
{
    drive self = {.form = form, .random = pk_random_seeded(seed), .truth = pk_pose3_identity()};
    const pk_slam_filter_config config = {form, LANDMARKS, IN_VIEW, pk_pose3_identity()};
    assert_int_equal(pk_slam_filter_create(&config, &self.filter), PK_OK);

    move(&self);
    self.step = 0;
    look(&self);
    while (self.step < STEPS) {
        move(&self);
        look(&self);
    }
    return self;
}

static double anees(pk_slam_filter_form form)
{
    double sum = 0;
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        const drive done = drive_round(form, trial);
        const pk_pose3_estimate estimate = pk_slam_filter_pose(done.filter);
        sum += pk_pose3_nees(&estimate, done.truth);
        pk_slam_filter_destroy(done.filter);
    }
    return sum / (6.0 * TRIALS);
}

TEST(the_invariant_filter_is_honest_where_the_textbook_one_is_overconfident)
{
    assert_between(anees(PK_SLAM_FILTER_INVARIANT), 0.75, 1.3);
    assert_between(anees(PK_SLAM_FILTER_RANGE_BEARING), 2, INFINITY);
}

TEST(the_joint_gate_drops_outliers_that_pass_alone)
{
    drive self = drive_round(PK_SLAM_FILTER_INVARIANT, 1);
    move(&self);
    pk_slam_observation observations[IN_VIEW];
    for (size_t k = 0; k < IN_VIEW; k++) {
        observations[k] = observe(&self, k);
    }
    observations[1].measurement.value.z += 0.3;
    observations[3].measurement.value.x -= 0.3;
    for (size_t k = 0; k < IN_VIEW; k++) {
        const pk_slam_gaussian expected = pk_slam_filter_expect(self.filter, k);
        assert_between(
            pk_slam_filter_distance(self.filter, &expected, &observations[k].measurement), 0, GATE);
    }

    bool kept[IN_VIEW];
    assert_int_equal(pk_slam_filter_gate(self.filter, observations, IN_VIEW, GATE, kept), PK_OK);
    for (size_t k = 0; k < IN_VIEW; k++) {
        assert_int_equal(kept[k], k != 1 && k != 3);
    }
    pk_slam_filter_destroy(self.filter);
}

TEST(a_tilt_reading_as_sure_as_the_pose_moves_it_halfway)
{
    pk_slam_filter *filter = NULL;
    const pk_slam_filter_config config = {PK_SLAM_FILTER_INVARIANT, 1, 1, pk_pose3_identity()};
    assert_int_equal(pk_slam_filter_create(&config, &filter), PK_OK);
    const pk_pose3_estimate level = doubted(pk_pose3_identity(), 0.1);
    assert_int_equal(pk_slam_filter_set_pose(filter, &level), PK_OK);

    const pk_vec3 up_body =
        pk_quat_rotate(pk_quat_exp((pk_vec3){-0.04, 0.06, 0}), (pk_vec3){0, 0, 1});
    assert_int_equal(pk_slam_filter_correct_tilt(filter, up_body, 0.1), PK_OK);
    const pk_pose3_estimate found = pk_slam_filter_pose(filter);
    assert_near(pk_vec3_distance(pk_quat_log(found.pose.rotation), (pk_vec3){0.02, -0.03, 0}), 0,
                1e-12);
    assert_near(found.covariance.m[3][3], 0.005, 1e-4);
    assert_near(found.covariance.m[5][5], 0.01, 1e-4);
    pk_slam_filter_destroy(filter);
}

TEST(an_imported_map_brings_a_reseeded_pose_back)
{
    drive self = drive_round(PK_SLAM_FILTER_INVARIANT, 2);
    const pk_pose3 T_map_body = pk_slam_filter_pose(self.filter).pose;
    pk_vec3 landmarks[LANDMARKS];
    double covariance[(6 + 3 * LANDMARKS) * (6 + 3 * LANDMARKS)];
    pk_slam_filter_export(self.filter, landmarks, covariance);
    pk_slam_filter_destroy(self.filter);

    const pk_slam_filter_config config = {self.form, LANDMARKS, IN_VIEW, pk_pose3_identity()};
    assert_int_equal(pk_slam_filter_create(&config, &self.filter), PK_OK);
    assert_int_equal(
        pk_slam_filter_import(self.filter, T_map_body, LANDMARKS, landmarks, covariance), PK_OK);

    pk_pose3_estimate seed = doubted(T_map_body, 3);
    seed.pose.translation.x += 0.5;
    assert_int_equal(pk_slam_filter_set_pose(self.filter, &seed), PK_OK);
    pk_slam_filter_hold_map(self.filter, true);
    look(&self);

    const pk_pose3 found = pk_slam_filter_pose(self.filter).pose;
    assert_near(pk_vec3_distance(found.translation, T_map_body.translation), 0, 0.1);
    assert_near(pk_vec3_distance(pk_slam_filter_landmark(self.filter, 0).value, landmarks[0]), 0,
                0);
    pk_slam_filter_destroy(self.filter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_invariant_filter_is_honest_where_the_textbook_one_is_overconfident),
        cmocka_unit_test(the_joint_gate_drops_outliers_that_pass_alone),
        cmocka_unit_test(a_tilt_reading_as_sure_as_the_pose_moves_it_halfway),
        cmocka_unit_test(an_imported_map_brings_a_reseeded_pose_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
