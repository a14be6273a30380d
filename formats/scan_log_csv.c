/* Scans, odometry and light as tables. */
#include "formats/scan_log.h"
#include "formats/table.h"
#include "formats/table_folder.h"
#include "formats/trajectory_table.h"
#include "math/pose.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef LIST(double) range_list;
typedef bool table_reader(table *source, const char *path, scan_log *log, failure *why);

enum {
    TIME,
    FIRST_ANGLE,
    ANGLE_STEP,
    RANGES
};

static const table_column VERSION = {.names = "version"};

static const table_column SCANS[] = {
    {.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
    {.names = "first_angle|angle_min|start_angle", .kind = COLUMN_ANGLE},
    {.names = "angle_step|angle_increment", .kind = COLUMN_ANGLE},
    {.names = "ranges|ranges0|range0|r0", .kind = COLUMN_LENGTH}};

static const table_column POSES[] = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                                     {.names = "x", .kind = COLUMN_LENGTH},
                                     {.names = "y", .kind = COLUMN_LENGTH},
                                     {.names = "heading|theta|yaw", .kind = COLUMN_ANGLE}};

static const table_column SPEEDS[] = {
    {.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
    {.names = "speed|v|velocity", .kind = COLUMN_SPEED},
    {.names = "turn_rate|w|omega|yaw_rate|angular_velocity", .kind = COLUMN_TURN_RATE}};

static const table_column LIGHT[] = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                                     {.names = "light|value|lux|signal"}};

/* Blanks separate the ranges, and so do commas in a list as Python prints it: "[1.5, 2.1]". */
static bool read_cell_of_ranges(const char *text, range_list *ranges, failure *why)
{
    const size_t size = strlen(text);
    if (size == 0) {
        LIST_APPEND(ranges, NAN);
        return true;
    }

    const bool is_list = strchr("[(", text[0]) != NULL && strchr("])", text[size - 1]) != NULL;
    const char *breaks = is_list ? " \t,[]()" : " \t";
    for (text += strspn(text, breaks); *text != '\0'; text += strspn(text, breaks)) {
        const size_t length = strcspn(text, breaks);
        double range = 0;
        if (!scan_log_parse_range(text, length, &range, why)) {
            return false;
        }
        LIST_APPEND(ranges, range);
        text += length;
    }
    return true;
}

static bool read_scan(const table *source, size_t row, range_list *ranges, scan_log *log,
                      failure *why)
{
    const size_t version = table_find(source, &VERSION);
    if (version < table_width(source) && strcmp(table_cell(source, row, version), "1") != 0) {
        return TABLE_FAIL(source, row, why, "this release reads version 1, not \"%.20s\"; upgrade",
                          table_cell(source, row, version));
    }

    scan_row next = {.scan.max_range_m = INFINITY};
    if (!table_stamp(source, row, TIME, &next.stamp, why) ||
        !table_number(source, row, FIRST_ANGLE, &next.scan.first_angle_rad, why) ||
        !table_number(source, row, ANGLE_STEP, &next.scan.angle_step_rad, why)) {
        return false;
    }

    // The ranges run up to the next column that means something else, or to the end.
    const size_t first = table_place(source, RANGES);
    const size_t others[] = {
        version, table_place(source, TIME), table_place(source, FIRST_ANGLE),
        table_place(source, ANGLE_STEP),
        table_find(source, &(table_column){.names = "intensities|intensities0"})};
    size_t end = table_width(source);
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        end = others[i] > first && others[i] < end ? others[i] : end;
    }

    bool read = true;
    ranges->count = 0;
    for (size_t place = first; read && place < end; place++) {
        read = read_cell_of_ranges(table_cell(source, row, place), ranges, why);
    }
    for (size_t k = 0; k < ranges->count; k++) {
        ranges->items[k] *= table_to_si(source, RANGES);
    }
    next.scan.ranges_m = ranges->items;
    next.scan.count = ranges->count;
    return (read && scan_log_add(log, next, why)) ||
           TABLE_FAIL(source, row, why, "%s", why->message);
}

/* Ranges that share a cell can be lost without a column going missing. */
static bool check_last_scan(const table *source, const scan_log *log, failure *why)
{
    const scan_row *scans = log->scans.items;
    const size_t last = log->scans.count - 1;
    bool cut = last > 1 && scans[last].scan.count < scans[0].scan.count;
    for (size_t i = 1; cut && i < last; i++) {
        cut = scans[i].scan.count == scans[0].scan.count;
    }
    return !cut || TABLE_FAIL(source, last, why,
                              "%zu ranges where every other scan has %zu; the last row is cut "
                              "short, so complete or remove it",
                              scans[last].scan.count, scans[0].scan.count);
}

static bool read_scans(table *source, const char *path, scan_log *log, failure *why)
{
    (void)path;
    range_list ranges = {0};
    bool read = table_bind(source, SCANS, COUNT_OF(SCANS), why);
    for (size_t row = 0; read && row < table_rows(source); row++) {
        read = read_scan(source, row, &ranges, log, why);
    }
    free(ranges.items);
    return read && check_last_scan(source, log, why);
}

/* Each row's speeds hold until the next. */
static bool integrate_speeds(const table *source, trajectory *poses, failure *why)
{
    pk_pose2 pose = {0};
    double speed_m_s = 0;
    double turn_rate_rad_s = 0;
    for (size_t row = 0; row < table_rows(source); row++) {
        nanoseconds stamp = 0;
        if (!table_stamp(source, row, TIME, &stamp, why)) {
            return false;
        }
        const double held_s = row == 0 ? 0 : to_seconds(stamp - poses->items[row - 1].stamp);
        const pk_twist2 arc = {speed_m_s * held_s, 0, turn_rate_rad_s * held_s};
        pose = pk_pose2_compose(pose, pk_pose2_exp(arc));
        LIST_APPEND(poses, (stamped_pose){stamp, pk_pose3_from_pose2(pose)});

        if (!table_number(source, row, 1, &speed_m_s, why) ||
            !table_number(source, row, 2, &turn_rate_rad_s, why)) {
            return false;
        }
    }
    return true;
}

static bool read_odometry(table *source, const char *path, scan_log *log, failure *why)
{
    const size_t width = table_width(source);
    const bool as_speeds = table_find(source, &POSES[1]) == width &&
                           (width == COUNT_OF(SPEEDS) || table_find(source, &SPEEDS[1]) < width);

    trajectory poses = {0};
    const bool read =
        (as_speeds ? table_bind(source, SPEEDS, COUNT_OF(SPEEDS), why)
                   : table_bind(source, POSES, COUNT_OF(POSES), why)) &&
        table_sort_by_time(source, TIME, why) &&
        (as_speeds ? integrate_speeds : trajectory_read_planar)(source, &poses, why) &&
        scan_log_join_odometry(log, &poses, path, why);
    free(poses.items);
    return read;
}

/* A reading goes to the first scan at or after it, unless a later reading does too. */
static bool read_light(table *source, const char *path, scan_log *log, failure *why)
{
    if (!table_bind(source, LIGHT, COUNT_OF(LIGHT), why) ||
        !table_sort_by_time(source, TIME, why)) {
        return false;
    }

    scan_row *scans = log->scans.items;
    size_t scan = 0;
    size_t used = 0;
    for (size_t row = 0; row < table_rows(source); row++) {
        nanoseconds stamp = 0;
        double light = 0;
        if (!table_stamp(source, row, TIME, &stamp, why) ||
            !table_number(source, row, 1, &light, why)) {
            return false;
        }
        while (scan < log->scans.count && scans[scan].stamp < stamp) {
            scan++;
        }
        if (scan < log->scans.count && stamp >= scans[0].stamp) {
            used += !scans[scan].has_light;
            scans[scan].has_light = true;
            scans[scan].light = light;
        }
    }

    if (used > 0 && used < table_rows(source)) {
        warn_user("%s: using %zu of %zu readings; the rest lie outside the scans, or share a scan",
                  path, used, table_rows(source));
    }
    log->has_light = used > 0;
    return used > 0 ||
           FAIL(why, "%s: no reading lies among the scans; stamp both by the same clock", path);
}

static bool read_table(const char *path, table_reader *reader, scan_log *log, failure *why)
{
    table *source = table_open(path, why);
    const bool read = source != NULL &&
                      (table_rows(source) > 0 || FAIL(why, "%s: holds no rows of numbers", path)) &&
                      reader(source, path, log, why);
    table_close(source);
    return read;
}

/* Reads the file or else its gzipped copy. Only the scans must be there. */
static bool read_part(const char *folder, const char *name, table_reader *reader, scan_log *log,
                      failure *why)
{
    char *path = table_folder_find(folder, name);
    const bool read =
        (reader != read_scans && access(path, F_OK) != 0) || read_table(path, reader, log, why);
    free(path);
    return read;
}

bool scan_log_read_csv(const char *path, scan_log *log, failure *why)
{
    *log = (scan_log){0};
    struct stat status;
    const bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    const bool read = is_folder ? read_part(path, "scans.csv", read_scans, log, why) &&
                                      read_part(path, "odometry.csv", read_odometry, log, why) &&
                                      read_part(path, "light.csv", read_light, log, why)
                                : read_table(path, read_scans, log, why);
    if (!read) {
        scan_log_free(log);
    }
    return read;
}
