#include "formats/robot_log.h"
#include "formats/scan_log.h"
#include "helpers/check.h"
#include "helpers/scratch.h"
#include "math/pose.h"

#include <stdlib.h>

static void assert_refused(const char *text, const char *cause)
{
    trajectory poses;
    failure why;
    assert_false(trajectory_read(scratch_file("poses.txt", text), &poses, &why));
    assert_int_equal(poses.count, 0);
    assert_contains(why.message, cause);
}

TEST(every_trajectory_format_gives_the_same_pose)
{
    static const char *const FILES[] = {
        "7 1 2 3 0 0 0.6 0.8\n",
        "0.28 -0.96 0 1 0.96 0.28 0 2 0 0 1 3\n",
        "1403636579763555584,1,2,3,0.8,0,0,0.6,0,0,0\n",
        "#timestamp,p_RS_R_x,p_RS_R_y,p_RS_R_z,q_RS_w [],q_RS_x,q_RS_y,q_RS_z\n7,1,2,3,.8,0,0,.6\n",
        "QW,QX,QY,QZ,Z,Y,X,Time\n0.8,0,0,0.6,3,2,1,7\n",
        "# poses (monocular) of a run in the lab today\n7 1 2 3 0 0 0.6 0.8\n",
        "# format: time x y z qw qx qy qz\n7 1 2 3 0.8 0 0 0.6\n",
        "t,x [m],y,z,qx,qy,qz,qw\n7,1,2,3,0,0,0.6,0.8\n",
        "# time x y z qw qx qy qz\n7 1 2 3 0.8 0 0 0.6\n",
    };
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        trajectory poses;
        failure why;
        assert_true(trajectory_read(scratch_file("poses.txt", FILES[i]), &poses, &why));
        assert_near(poses.items[0].pose.translation.x, 1, 0);
        assert_near(poses.items[0].pose.translation.z, 3, 0);
        assert_near(poses.items[0].pose.rotation.z, 0.6, 1e-12);
        assert_near(poses.items[0].pose.rotation.w, 0.8, 1e-12);
        free(poses.items);
    }
}

TEST(doubtful_trajectories_are_refused)
{
    assert_refused("# nothing\n", "holds no poses");
    assert_refused("1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 0\n", ":2: the quaternion's length is 0");
    assert_refused("1 0 0 0 0 1 0 0 0 0 -1 0\n", ":1: the matrix is not a rotation");
    assert_refused("1403636579763555584 0 0 0 0 0 0 1\n", "nanoseconds");
    assert_refused("t,x,y,z,qx,qy,qz\n1,0,0,0,0,0,0\n", "no column \"qw\"");
    assert_refused("# t x y z q0 q1 q2 q3\n1 0 0 0 1 0 0 0\n", "\"q0\" where TUM has qx");
    assert_refused("# time, position (x y z), rotation (qw qx qy qz)\n1 0 0 0 1 0 0 0\n",
                   ":1: this comment gives the columns another order");
    assert_refused("1.31E+09,0,0,0,0,0,0,1\n1.31E+09,1,0,0,0,0,0,1\n", "a spreadsheet has rounded");
    assert_refused("t,x [mm],y,z,qx,qy,qz,qw\n1,0,0,0,0,0,0,1\n",
                   ":1: only one of \"x\" and \"y\" has a unit");
    assert_refused("1 0 0 0\n", "4 columns");
}

TEST(a_trajectory_is_sorted_and_written_with_exact_stamps)
{
    trajectory poses;
    failure why;
    const char *text = "1403636579.000000001 1 0 0 0 0 0 1\n-0.5 2 0 0 0 0 0 1\n";
    assert_true(trajectory_read(scratch_file("in.txt", text), &poses, &why));
    assert_true(trajectory_write(&poses, scratch_path("out.txt"), &why));
    assert_contains(scratch_read(scratch_path("out.txt")), "qw\n-0.500000000 2.0");
    assert_contains(scratch_read(scratch_path("out.txt")), "\n1403636579.000000001 1.0");
    free(poses.items);
}

TEST(interpolation_stays_inside_the_span_and_out_of_gaps)
{
    stamped_pose items[] = {{0, pk_pose3_identity()},
                            {100, pk_pose3_from_pose2((pk_pose2){4, 0, 1})}};
    const trajectory poses = {items, 2, 2};
    pk_pose3 pose;
    assert_true(trajectory_interpolate(&poses, 25, 100, &pose));
    assert_near(pose.translation.x, 1, 1e-12);
    assert_near(pk_quat_angle(pose.rotation), 0.25, 1e-12);
    assert_true(trajectory_interpolate(&poses, 100, 0, &pose));
    assert_false(trajectory_interpolate(&poses, 25, 99, &pose));
    assert_false(trajectory_interpolate(&poses, -1, 100, &pose));
    assert_false(trajectory_interpolate(&poses, 101, 100, &pose));
}

TEST(mrclam_barcodes_become_landmarks_and_the_rest_are_counted)
{
    scratch_file("Barcodes.dat", "# Subject #    Barcode #\n1 \t 5\n6 \t 63\n7 \t 6\n");
    scratch_file("Landmark_Groundtruth.dat", "6 1 2 0 0\n7 3 4 0 0\n");
    scratch_file("Robot2_Odometry.dat", "10.5 0.1 -0.2\n");
    scratch_file("Robot2_Measurement.dat", "11 5 1 0\n11 6 2.5 0.1\n11 99 1 0\n");

    robot_log log;
    failure why;
    assert_true(robot_log_read_mrclam(scratch_path("."), 2, &log, &why));
    assert_int_equal(log.sightings.count, 1);
    assert_string_equal(log.landmarks.items[log.sightings.items[0].landmark].id, "7");
    assert_int_equal(log.sightings_of_robots, 1);
    assert_int_equal(log.sightings_of_unknown_ids, 1);
    robot_log_free(&log);

    assert_false(robot_log_read_mrclam(scratch_path("."), 3, &log, &why));
    assert_contains(why.message, "Robot3_Odometry.dat");
}

TEST(a_csv_log_takes_names_and_units_and_refuses_a_repeated_id)
{
    scratch_file("map.csv", "id,x_m,y_m\nfront door,1,2\n7,3,4\n");
    scratch_file("odometry.csv", "time_s,speed_m_s,turn_rate_deg_s\n0,0.5,90\n");
    scratch_file("measurements.csv",
                 "time_s,id,range_m,bearing_rad\n2,7.0,1,0\n1,front door,2,0\n");
    scratch_file("truth.csv", "time_s,x_m,y_m,heading_rad\n0,5,6,0\n");

    robot_log log;
    failure why;
    assert_true(robot_log_read_csv(scratch_path("."), &log, &why));
    assert_near(log.odometry.items[0].turn_rate_rad_s, acos(0), 1e-15);
    assert_int_equal(log.sightings.count, 2);
    assert_int_equal(log.sightings.items[0].landmark, 0);
    assert_int_equal(log.sightings.items[1].landmark, 1);
    assert_near(log.truth.items[0].pose.translation.y, 6, 0);
    robot_log_free(&log);

    scratch_file("measurements.csv", "time,id,range,bearing\n1,7,2,45\n");
    assert_false(robot_log_read_csv(scratch_path("."), &log, &why));
    assert_contains(why.message, "bearing_deg");

    scratch_file("map.csv", "id,x,y\n7,1,2\n7,3,4\n");
    assert_false(robot_log_read_csv(scratch_path("."), &log, &why));
    assert_contains(why.message, "map.csv:3: the id \"7\" is used twice");
}

TEST(a_last_scan_that_lost_ranges_is_refused)
{
    const char *text = "time,first_angle,angle_step,ranges\n"
                       "1,0,0.1,1 2 3\n2,0,0.1,1 2 3\n3,0,0.1,1 2";
    scan_log log;
    failure why;
    assert_false(scan_log_read_csv(scratch_file("cut.csv", text), &log, &why));
    assert_contains(why.message, "cut.csv:4: 2 ranges where every other scan has 3");
}

TEST(ranges_may_be_a_long_quoted_list)
{
    enum {
        BEAMS = 1000
    };
    char *text = copy_text("time,first_angle,angle_step,ranges\n1,0,0.001,\"[nan");
    for (int k = 1; k < BEAMS; k++) {
        char *longer = format_text("%s, %d.25%s", text, k, k + 1 == BEAMS ? "]\"\n" : "");
        free(text);
        text = longer;
    }

    scan_log log;
    failure why;
    assert_true(scan_log_read_csv(scratch_file("list.csv", text), &log, &why));
    assert_int_equal(log.scans.items[0].scan.count, BEAMS);
    assert_near(log.scans.items[0].scan.ranges_m[BEAMS - 1], 999.25, 0);
    scan_log_free(&log);
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_trajectory_format_gives_the_same_pose),
        cmocka_unit_test(doubtful_trajectories_are_refused),
        cmocka_unit_test(a_trajectory_is_sorted_and_written_with_exact_stamps),
        cmocka_unit_test(interpolation_stays_inside_the_span_and_out_of_gaps),
        cmocka_unit_test(a_last_scan_that_lost_ranges_is_refused),
        cmocka_unit_test(mrclam_barcodes_become_landmarks_and_the_rest_are_counted),
        cmocka_unit_test(a_csv_log_takes_names_and_units_and_refuses_a_repeated_id),
        cmocka_unit_test(ranges_may_be_a_long_quoted_list),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
