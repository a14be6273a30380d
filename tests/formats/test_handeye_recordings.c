/** The calibration from pairs on recordings of real arms, against OpenCV 4.6's best method. */
#include "formats/table.h"
#include "helpers/check.h"
#include "math/pose.h"
#include "math/scalar.h"

#include <posekeel/handeye.h>

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MOST_ROWS = 3000,
    LONGEST_PATH = 4096
};

static const table_column COLUMNS[] = {{.names = "t"},  {.names = "x"},  {.names = "y"},
                                       {.names = "z"},  {.names = "qx"}, {.names = "qy"},
                                       {.names = "qz"}, {.names = "qw"}};

static char folder[LONGEST_PATH];

/** Reads the times too if there is somewhere to put them. */
static size_t read_poses(const char *set, const char *file, double *times_s, pk_pose3 *poses)
{
    char path[2 * LONGEST_PATH];
    (void)snprintf(path, sizeof path, "%s/%s/%s", folder, set, file);
    failure why;
    table *source = table_open(path, &why);
    assert_non_null(source);

    const size_t first = times_s ? 0 : 1;
    const size_t rows = table_rows(source);
    assert_true(rows <= MOST_ROWS && table_bind(source, &COLUMNS[first], 8 - first, &why));
    for (size_t row = 0; row < rows; row++) {
        double v[8] = {0};
        for (size_t k = first; k < 8; k++) {
            assert_true(table_number(source, row, k - first, &v[k], &why));
        }
        poses[row] = (pk_pose3){{v[1], v[2], v[3]}, {v[4], v[5], v[6], v[7]}};
        if (times_s) {
            times_s[row] = v[0];
        }
    }
    table_close(source);
    return rows;
}

static void check_set(const char *set, pk_handeye_setup setup, double most_mm, double best_deg)
{
    static pk_pose3 robot[MOST_ROWS];
    static pk_pose3 target[MOST_ROWS];
    static pk_handeye_pair pairs[MOST_ROWS];
    const size_t count = read_poses(set, "robot_poses.csv", NULL, robot);
    assert_int_equal(read_poses(set, "target_poses.csv", NULL, target), count);
    for (size_t i = 0; i < count; i++) {
        pairs[i] = (pk_handeye_pair){robot[i], target[i]};
    }

    const pk_handeye_config config = {setup, PK_HANDEYE_DEFAULT};
    pk_handeye_held_out held_out;
    assert_int_equal(pk_handeye_cross_validate(&config, pairs, count, &held_out), PK_OK);
    print_message("%s: %.3f mm, %.3f deg\n", set, 1000 * held_out.translation_rms_m,
                  pk_degrees(held_out.rotation_rms_rad));
    assert_int_equal(held_out.pairs, count);
    assert_between(1000 * held_out.translation_rms_m, 0, most_mm);
    assert_between(pk_degrees(held_out.rotation_rms_rad), 0, 1.05 * best_deg);
}

TEST(ethz_is_predicted_as_well_as_by_opencv)
{
    check_set("ethz_robot_arm", PK_EYE_IN_HAND, 4.2887, 0.5915);
}

TEST(jhu_is_predicted_as_well_as_by_opencv)
{
    check_set("jhu_artag", PK_EYE_TO_HAND, 6.5807, 4.1763);
}

TEST(rosi_charuco_is_predicted_within_two_percent_of_opencv)
{
    check_set("rosi_charuco", PK_EYE_TO_HAND, 1.02 * 4.9272, 1.2883);
}

TEST(rosi_circles_is_predicted_as_well_as_by_opencv)
{
    check_set("rosi_circles", PK_EYE_IN_HAND, 8.0416, 1.0604);
}

TEST(the_ethz_streams_are_eleven_milliseconds_apart)
{
    static double times_s[2][MOST_ROWS];
    static pk_pose3 poses[2][MOST_ROWS];
    const char *set = "ethz_robot_arm";
    const pk_pose_stream robot = {read_poses(set, "stream_hand_in_base.csv", times_s[0], poses[0]),
                                  times_s[0], poses[0]};
    const pk_pose_stream target = {
        read_poses(set, "stream_camera_in_target.csv", times_s[1], poses[1]), times_s[1], poses[1]};
    for (size_t i = 0; i < target.count; i++) {
        poses[1][i] = pk_pose3_inverse(poses[1][i]);
    }

    pk_handeye_time_offset found;
    assert_int_equal(pk_handeye_find_time_offset(&robot, &target, 2, &found), PK_OK);
    print_message("offset %.1f ms, sigma %.1f ms\n", 1000 * found.offset_s, 1000 * found.sigma_s);
    assert_near(found.offset_s, -0.011, 0.010);
}

int main(void)
{
    const char *data = getenv("POSEKEEL_DATA");
    (void)snprintf(folder, sizeof folder, "%s/handeye", data ? data : "");
    if (!data || access(folder, R_OK) != 0) {
        return EXIT_SKIPPED;
    }

    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ethz_is_predicted_as_well_as_by_opencv),
        cmocka_unit_test(jhu_is_predicted_as_well_as_by_opencv),
        cmocka_unit_test(rosi_charuco_is_predicted_within_two_percent_of_opencv),
        cmocka_unit_test(rosi_circles_is_predicted_as_well_as_by_opencv),
        cmocka_unit_test(the_ethz_streams_are_eleven_milliseconds_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
