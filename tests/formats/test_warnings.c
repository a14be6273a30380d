/* Files that are read, but may not mean what their author thinks. */
#include "formats/robot_log.h"
#include "formats/scan_log.h"
#include "formats/table.h"
#include "helpers/check.h"
#include "helpers/scratch.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef bool reader(const char *path, failure *why);

/* What a reader, which must succeed, prints on standard error. */
static const char *warnings_of(reader *read_path, const char *path)
{
    const char *record = scratch_path("stderr");
    FILE *file = fopen(record, "w");
    assert_non_null(file);
    const int original = dup(STDERR_FILENO);
    dup2(fileno(file), STDERR_FILENO);

    failure why = {0};
    const bool was_read = read_path(path, &why);
    dup2(original, STDERR_FILENO);
    close(original);
    fclose(file);

    assert_string_equal(was_read ? "" : why.message, "");
    return scratch_read(record);
}

static bool read_table(const char *path, failure *why)
{
    table *source = table_open(path, why);
    const bool opened = source != NULL;
    table_close(source);
    return opened;
}

static bool read_trajectory(const char *path, failure *why)
{
    trajectory poses;
    const bool was_read = trajectory_read(path, &poses, why);
    free(poses.items);
    return was_read;
}

static bool read_robot_log(const char *folder, failure *why)
{
    robot_log log;
    const bool was_read = robot_log_read_csv(folder, &log, why);
    robot_log_free(&log);
    return was_read;
}

static bool read_scans(const char *folder, failure *why)
{
    scan_log log;
    const bool was_read = scan_log_read_csv(folder, &log, why);
    scan_log_free(&log);
    return was_read;
}

static bool read_carmen(const char *path, failure *why)
{
    scan_log log;
    const bool was_read = scan_log_read_carmen(path, &log, why);
    scan_log_free(&log);
    return was_read;
}

/* Writes the files that a robot's log and a folder of scans need, and gives the folder. */
static const char *write_recording(void)
{
    scratch_file("map.csv", "1,0,0\n");
    scratch_file("odometry.csv", "0,0,0\n");
    scratch_file("measurements.csv", "0,1,1,0\n");
    scratch_file("scans.csv", "time,first_angle,angle_step,ranges\n0,0,0.1,1 2 3\n");
    return scratch_path(".");
}

/* Twenty seconds at 10 Hz and 1 m/s along an arc, with a heading of `turn_rate` times the time. */
static void write_drive(const char *name, const char *heading, double radius_m, double turn_rate)
{
    FILE *file = fopen(scratch_path(name), "w");
    assert_non_null(file);
    fprintf(file, "time,x,y,%s\n", heading);
    for (int row = 0; row < 200; row++) {
        const double t = row / 10.0;
        fprintf(file, "%f,%f,%f,%f\n", t, radius_m * sin(t / radius_m),
                radius_m * (1 - cos(t / radius_m)), turn_rate * t);
    }
    fclose(file);
}

/* Twenty poses, of which so many in a row share each stamp. */
static const char *write_poses(int poses_a_stamp, int step_m)
{
    const char *path = scratch_path("poses.txt");
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    for (int row = 0; row < 20; row++) {
        fprintf(file, "%d %d 0 0 0 0 0 1\n", row / poses_a_stamp, row * step_m);
    }
    fclose(file);
    return path;
}

TEST(comments_that_look_like_rows_are_counted)
{
    static const char *const CASES[][2] = {
        {"id,x,y\n5,0,0\n#6,8,9.5\n#A7,3,9\n",
         ":3: skipped as a comment, but looks like a row (2 "},
        {"1 0 0\n# 2 0 0\n3 0 0\n", ":2: skipped as a comment, but looks like a row (1 "},
        {"id,x,y\n#1,0,0\n#2,1,0\n#3,2,0\n", ":2: skipped as a comment, but looks like a row (3 "},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_contains(warnings_of(read_table, scratch_file("a.csv", CASES[i][0])), CASES[i][1]);
    }

    const char *prose = "# 640 480 30\nid x y\n# origin 10 20\n1 0 0\n# 2 laps done\n# 1 2\n#\n";
    assert_string_equal(warnings_of(read_table, scratch_file("a.csv", prose)), "");
}

TEST(many_different_poses_with_one_stamp_get_a_warning)
{
    assert_contains(warnings_of(read_trajectory, write_poses(4, 1)), "poses.txt:2: 15 of 20 poses");
    assert_string_equal(warnings_of(read_trajectory, write_poses(2, 0)), "");
    assert_string_equal(warnings_of(read_trajectory, write_poses(1, 1)), "");
}

TEST(headings_in_degrees_get_a_hint_and_unwrapped_radians_none)
{
    const char *folder = write_recording();
    write_drive("truth.csv", "heading", 1, 1);
    assert_string_equal(warnings_of(read_robot_log, folder), "");
    write_drive("truth.csv", "heading", 1e6, 1); /* Spins along a line. */
    assert_string_equal(warnings_of(read_robot_log, folder), "");
    write_drive("truth.csv", "heading_rad", 1, 100);
    assert_string_equal(warnings_of(read_robot_log, folder), "");

    scratch_file("truth.csv", "time,x,y,heading\n0,0,0,179\n0.1,0,0,-179\n");
    assert_contains(warnings_of(read_robot_log, folder), "truth.csv:3: the heading jumps by 358");

    write_drive("odometry.csv", "heading", 180 / acos(-1), 1); /* A degree a metre. */
    assert_contains(warnings_of(read_scans, folder), "head the column heading_deg");
}

TEST(unknown_carmen_lines_are_counted_and_ordinary_ones_are_not)
{
#define SCAN " 3 1 1 1 0 0 0 0 0 0 1 host 1\n"
    const char *ordinary = "# log\nSYNC a\nFLASER" SCAN "TRUEPOS 0 0 0\nNMEAGGA 0\nPARAM a 1\n";
    assert_string_equal(warnings_of(read_carmen, scratch_file("a.log", ordinary)), "");

    const char *damaged = "FLASER" SCAN "SER" SCAN "flaser" SCAN;
    assert_contains(warnings_of(read_carmen, scratch_file("a.log", damaged)),
                    "a.log:2: left out, as it starts with no known CARMEN message (2 in all)");
}

TEST(a_file_with_nearly_the_right_name_gets_a_warning)
{
    const char *folder = write_recording();
    remove(scratch_path("truth.csv"));
    scratch_file("truth.tum", "");
    scratch_file("truth.csv~", "");
    assert_string_equal(warnings_of(read_robot_log, folder), "");

    scratch_file("Truth.CSV", "");
    scratch_file("line.csv.gz", "");
    const char *warnings = warnings_of(read_robot_log, folder);
    assert_contains(warnings, "Truth.CSV: not read; did you mean \"truth.csv\"?");
    assert_contains(warnings, "line.csv.gz: not read; did you mean \"lines.csv\"?");

    scratch_file("lights.csv", "");
    assert_contains(warnings_of(read_scans, folder), "did you mean \"light.csv\"?");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(comments_that_look_like_rows_are_counted),
        cmocka_unit_test(many_different_poses_with_one_stamp_get_a_warning),
        cmocka_unit_test(headings_in_degrees_get_a_hint_and_unwrapped_radians_none),
        cmocka_unit_test(unknown_carmen_lines_are_counted_and_ordinary_ones_are_not),
        cmocka_unit_test(a_file_with_nearly_the_right_name_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
