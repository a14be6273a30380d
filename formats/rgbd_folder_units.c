/* Readings that no robot gives, and that another unit would explain. */
#include "formats/rgbd_folder.h"
#include "formats/rgbd_folder_tilt.h"
#include "formats/table_pose.h"
#include "formats/text.h"
#include "math/scalar.h"

#include <stdlib.h>

/* Too fast for a depth camera's few metres of range. In millimetres, 2 cm/s reads as this. */
static const double FASTEST_M_PER_S = 20;

/* Over a shorter time, uneven stamps would make up speeds. */
static const nanoseconds SHORTEST_SPAN = NANOSECONDS_PER_SECOND / 10;

/* Steeper than wheels climb. In degrees, half a degree reads as about this. */
static const double STEEPEST_RAD = PK_PI / 6;
static const double NOISE_SIGMAS = 4;

/* A jolt, or a reset of the odometer, says nothing about the unit. */
static const double SHARE_OF_OUTLIERS = 0.05;

static const table_column POSE_COLUMNS[] = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                                            TABLE_POSE_COLUMNS};

typedef struct {
    double limit;
    size_t count, beyond;
    size_t first; /* The index of the first beyond the limit. */
    double first_value;
} tally;

static void count_value(tally *values, size_t index, double value)
{
    values->count++;
    if (value > values->limit && values->beyond++ == 0) {
        values->first = index;
        values->first_value = value;
    }
}

static bool is_implausible(const tally *values)
{
    return (double)values->beyond > SHARE_OF_OUTLIERS * (double)values->count;
}

/* The rows in the order of their first column, the time. Null on failure. */
static table *open_sorted(const char *folder, const char *name, const table_column *columns,
                          size_t count, failure *why)
{
    char *path = text_find(folder, name);
    table *rows = table_open(path, why);
    free(path);
    if (rows != NULL &&
        !(table_bind(rows, columns, count, why) && table_sort_by_time(rows, 0, why))) {
        table_close(rows);
        return NULL;
    }
    return rows;
}

/* Only while it moves: standing still is the same in any unit. */
static tally count_speeds(const trajectory *odometry)
{
    tally speeds = {.limit = FASTEST_M_PER_S};
    size_t start = 0;
    for (size_t end = 1; end < odometry->count; end++) {
        const nanoseconds span = odometry->items[end].stamp - odometry->items[start].stamp;
        if (span < SHORTEST_SPAN) {
            continue;
        }
        const pk_vec3 from = odometry->items[start].pose.translation;
        const pk_vec3 to = odometry->items[end].pose.translation;
        const double distance_m = hypot(to.x - from.x, to.y - from.y);
        if (distance_m > 0) {
            count_value(&speeds, end, distance_m / to_seconds(span));
        }
        start = end;
    }
    return speeds;
}

void rgbd_folder_check_speeds(const char *path, const trajectory *odometry)
{
    const tally speeds = count_speeds(odometry);
    if (!is_implausible(&speeds)) {
        return;
    }

    /* A trajectory has a pose for each row, but not its line. */
    failure note;
    table *rows = open_sorted(path, "odometry.txt", POSE_COLUMNS, COUNT_OF(POSE_COLUMNS), &note);
    if (rows != NULL && speeds.first < table_rows(rows)) {
        failure_set(&note,
                    "the robot moves at %.0f m/s, and %zu of %zu speeds are over %g; if the file "
                    "is in millimetres, head it \"timestamp tx_mm ty_mm tz_mm qx qy qz qw\"",
                    speeds.first_value, speeds.beyond, speeds.count, speeds.limit);
        table_locate(rows, speeds.first, &note);
        warn_user("%s", note.message);
    }
    table_close(rows);
}

void rgbd_folder_check_tilts(const char *path, double tilt_sigma_rad)
{
    failure note;
    table *rows =
        open_sorted(path, "inclinometer.txt", TILT_COLUMNS, COUNT_OF(TILT_COLUMNS), &note);
    if (rows == NULL) {
        return;
    }

    tally tilts = {.limit = STEEPEST_RAD + NOISE_SIGMAS * tilt_sigma_rad};
    for (size_t row = 0; row < table_rows(rows); row++) {
        double roll_rad = 0;
        double pitch_rad = 0;
        if (table_number(rows, row, TILT_ROLL, &roll_rad, &note) &&
            table_number(rows, row, TILT_PITCH, &pitch_rad, &note)) {
            count_value(&tilts, row, fmax(fabs(roll_rad), fabs(pitch_rad)));
        }
    }

    /* Tilts that are headed as degrees are believed. */
    if (is_implausible(&tilts) && table_to_si(rows, TILT_ROLL) == 1) {
        failure_set(&note,
                    "the robot tilts by %.2f rad, and %zu of %zu tilts are over %.2f; if the file "
                    "is in degrees, head it \"timestamp roll_deg pitch_deg\"",
                    tilts.first_value, tilts.beyond, tilts.count, tilts.limit);
        table_locate(rows, tilts.first, &note);
        warn_user("%s", note.message);
    }
    table_close(rows);
}
