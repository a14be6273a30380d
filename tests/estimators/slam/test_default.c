#include "hall.h"

#include <string.h>

static double position_sigma_m(const hall *world)
{
    const pk_mat6 covariance = world->result.estimate.covariance;
    return sqrt(covariance.m[0][0] + covariance.m[1][1] + covariance.m[2][2]);
}

TEST(it_follows_a_lap_with_and_without_wheels)
{
    for (int has_wheels = 0; has_wheels <= 1; has_wheels++) {
        hall *world = hall_create(1, has_wheels);
        hall_stand(world, 1);
        for (int i = 0; i < HALL_LAP; i++) {
            hall_drive(world, 1);
            assert_false(world->result.lost);
            assert_between(hall_error_m(world), 0, fmin(4 * position_sigma_m(world), 0.2));
        }
        hall_destroy(world);
    }
}

TEST(the_covariance_covers_the_scatter_of_many_runs)
{
    enum {
        RUNS = 20
    };
    double sum = 0;
    for (uint64_t seed = 0; seed < RUNS; seed++) {
        hall *world = hall_create(seed, true);
        hall_stand(world, 1);
        hall_drive(world, 15);
        sum += pk_pose3_nees(&world->result.estimate, hall_pose(world->heading));
        hall_destroy(world);
    }

    // The method allows for corners that slide, which the hall's do not, so it errs on the safe
    // side.
    assert_between(sum / (6 * RUNS), 0.25, 1.3);
}

TEST(closing_the_loop_shrinks_the_doubt)
{
    hall *world = hall_create(2, true);
    hall_stand(world, 1);
    hall_drive(world, HALL_LAP * 3 / 4);
    const double open_m = position_sigma_m(world);

    hall_drive(world, HALL_LAP / 4);
    assert_between(position_sigma_m(world), 0, 0.6 * open_m);
    assert_between(hall_error_m(world), 0, 0.04);
    hall_destroy(world);
}

TEST(a_small_budget_keeps_every_part_of_the_hall_and_its_first_landmarks)
{
    enum {
        SECTORS = 8
    };
    hall *world = hall_create(3, true);
    world->config.max_landmarks = 70;
    hall_restart(world);
    hall_stand(world, 1);
    const size_t first = world->result.added;
    hall_drive(world, (size_t)3 * HALL_LAP);

    size_t in_sector[SECTORS + 1] = {0};
    for (size_t i = 0; i < world->result.landmark_count; i++) {
        const pk_vec3 position = hall_landmark(world, i).position;
        in_sector[(size_t)(SECTORS * (atan2(position.y, position.x) + PK_PI) / (2 * PK_PI))]++;
    }
    for (size_t i = 0; i < SECTORS; i++) {
        assert_in_range(in_sector[i], 3, 70);
    }
    assert_true(hall_count_older(world, first) >= 4);
    assert_true(world->result.unbounded_count >= HALL_POINTS);
    assert_between(hall_error_m(world), 0, 0.06);
    hall_destroy(world);
}

TEST(a_new_landmark_is_on_probation_until_it_is_seen_again)
{
    hall *world = hall_create(4, true);
    hall_stand(world, 1);
    assert_true(hall_landmark(world, 0).on_probation);
    assert_true(hall_landmark(world, 0).id < world->result.added);

    hall_stand(world, 6);
    assert_false(hall_landmark(world, 0).on_probation);
    hall_destroy(world);
}

/** Shifts the points behind every other central landmark of the first frame, and counts them. */
static size_t shift_some_landmarks(hall *world, const pk_slam_use *first_uses, pk_vec3 shift)
{
    size_t seen = 0;
    size_t shifted = 0;
    for (size_t i = 0; i < world->feature_count; i++) {
        const pk_vec3 position = world->features[i].position;
        const bool central = fmax(fabs(position.x), fabs(position.y)) < 0.4 * position.z;
        if (first_uses[i] == PK_SLAM_ADDED && central && seen++ % 2 == 0) {
            pk_vec3 *point = &world->points[world->sources[i]];
            *point = pk_vec3_add(*point, shift);
            shifted++;
        }
    }
    return shifted;
}

static void check_that_shifted_landmarks_go(pk_vec3 shift, size_t frames)
{
    hall *world = hall_create(5, false);
    hall_stand(world, 1);
    const size_t first = world->result.added;
    pk_slam_use first_uses[HALL_FEATURES];
    memcpy(first_uses, pk_slam_feature_uses(world->slam), sizeof first_uses);

    hall_stand(world, 10);
    const size_t kept = hall_count_older(world, first);
    const size_t shifted = shift_some_landmarks(world, first_uses, shift);
    assert_true(shifted >= 3);
    hall_stand(world, 2);
    assert_int_equal(hall_count_older(world, first), kept);

    hall_stand(world, frames);
    assert_in_range(hall_count_older(world, first), kept - shifted, kept - shifted + 1);
    assert_between(hall_error_m(world), 0, 0.04);
    hall_destroy(world);
}

TEST(landmarks_that_move_are_dropped_and_do_not_drag_the_pose)
{
    check_that_shifted_landmarks_go((pk_vec3){0.15, 0, 0}, 10);
}

TEST(landmarks_that_are_never_seen_again_are_dropped)
{
    check_that_shifted_landmarks_go((pk_vec3){0, 0, 100}, 30);
}

TEST(points_that_keep_moving_never_become_landmarks)
{
    hall *world = hall_create(6, true);
    hall_stand(world, 1);
    hall_drive(world, 3);

    for (int frame = 0; frame < 15; frame++) {
        for (size_t i = 0; i < HALL_POINTS; i += 3) {
            world->points[i].z += frame % 2 == 0 ? 0.2 : -0.2;
        }
        hall_drive(world, 1);

        for (size_t i = 0; i < world->feature_count; i++) {
            const bool added = pk_slam_feature_uses(world->slam)[i] == PK_SLAM_ADDED;
            assert_false(added && world->sources[i] % 3 == 0);
        }
    }
    assert_between(hall_error_m(world), 0, 0.05);
    hall_destroy(world);
}

TEST(a_blind_camera_is_lost_unless_wheels_carry_it)
{
    for (int has_wheels = 0; has_wheels <= 1; has_wheels++) {
        hall *world = hall_create(7, has_wheels);
        hall_stand(world, 5);
        const double seeing_m = position_sigma_m(world);

        world->blind = true;
        hall_drive(world, 3);
        assert_int_equal(world->result.lost, !has_wheels);
        assert_true(position_sigma_m(world) > seeing_m);

        world->blind = false;
        hall_drive(world, 1);
        assert_false(world->result.lost);
        assert_between(hall_error_m(world), 0, 0.1);
        hall_destroy(world);
    }
}

TEST(a_robot_that_is_carried_across_the_hall_finds_itself)
{
    for (int has_wheels = 0; has_wheels <= 1; has_wheels++) {
        hall *world = hall_create(8, has_wheels);
        hall_stand(world, 1);
        hall_drive(world, HALL_LAP);

        world->heading += 2.5;
        hall_stand(world, 1);
        assert_true(world->result.relocalized);
        assert_false(world->result.lost);
        assert_between(hall_error_m(world), 0, 0.1);
        hall_destroy(world);
    }
}

TEST(a_loop_closes_even_if_the_filter_is_wrongly_sure_of_itself)
{
    hall *world = hall_create(9, true);
    world->config.max_landmarks = 200;
    hall_restart(world);
    hall_stand(world, 5);
    hall_drive(world, 20);

    // The wheels slip unseen, and the robot maps on from the wrong place.
    world->blind = true;
    hall_stand(world, 1);
    world->heading += 0.2;
    world->blind = false;
    for (size_t i = HALL_POINTS / 8; i < HALL_POINTS / 2; i++) {
        world->looks[i] =
            (pk_binary_descriptor){{~world->looks[i].words[0], i * 0x9e3779b97f4a7c15U,
                                    ~world->looks[i].words[2], ~world->looks[i].words[3]}};
    }
    hall_stand(world, 55);
    assert_between(hall_error_m(world), 0.15, 0.3);

    hall_drive(world, HALL_LAP - 20);
    assert_between(hall_error_m(world), 0, 0.06);
    hall_destroy(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_follows_a_lap_with_and_without_wheels),
        cmocka_unit_test(the_covariance_covers_the_scatter_of_many_runs),
        cmocka_unit_test(closing_the_loop_shrinks_the_doubt),
        cmocka_unit_test(a_small_budget_keeps_every_part_of_the_hall_and_its_first_landmarks),
        cmocka_unit_test(a_new_landmark_is_on_probation_until_it_is_seen_again),
        cmocka_unit_test(landmarks_that_move_are_dropped_and_do_not_drag_the_pose),
        cmocka_unit_test(landmarks_that_are_never_seen_again_are_dropped),
        cmocka_unit_test(points_that_keep_moving_never_become_landmarks),
        cmocka_unit_test(a_blind_camera_is_lost_unless_wheels_carry_it),
        cmocka_unit_test(a_robot_that_is_carried_across_the_hall_finds_itself),
        cmocka_unit_test(a_loop_closes_even_if_the_filter_is_wrongly_sure_of_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
