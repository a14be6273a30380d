#include "formats/trajectory_table.h"

#include "math/pose.h"
#include "math/scalar.h"

#include <stdlib.h>

enum {
    TIME,
    X,
    Y,
    HEADING,
};

enum {
    FEWEST_SHARED_STAMPS = 5,
    FEWEST_STRIDES = 10,
};

/* Rounding 2 Hz to whole seconds repeats half of the stamps; a logger's hiccups repeat far fewer.
 */
static const double MANY_SHARED_STAMPS = 0.25;

static const double TURN_RAD = 6.3;         /* Rounded up. */
static const double STRIDE_M = 0.2;         /* Long enough for its direction to outweigh noise. */
static const double NEGLIGIBLE_SLIP = 1e-4; /* A spread of 0.4 degrees. */

static bool is_same_pose(pk_pose3 a, pk_pose3 b)
{
    return a.translation.x == b.translation.x && a.translation.y == b.translation.y &&
           a.translation.z == b.translation.z && a.rotation.x == b.rotation.x &&
           a.rotation.y == b.rotation.y && a.rotation.z == b.rotation.z;
}

void trajectory_warn_of_shared_stamps(const table *source, const trajectory *poses)
{
    size_t count = 0;
    size_t first = 0;
    for (size_t i = 1; i < poses->count; i++) {
        const stamped_pose *before = &poses->items[i - 1];
        const stamped_pose *next = &poses->items[i];
        if (next->stamp == before->stamp && !is_same_pose(next->pose, before->pose)) {
            first = count == 0 ? i : first;
            count++;
        }
    }

    if (count >= FEWEST_SHARED_STAMPS &&
        (double)count > MANY_SHARED_STAMPS * (double)poses->count) {
        warn_user("%s:%zu: %zu of %zu poses have the stamp of another, different pose, so they "
                  "cannot be matched by time; if the stamps were rounded, save all their digits",
                  table_path(source), table_line(source, first), count, poses->count);
    }
}

/*
 * How little the heading, times `scale`, says about the direction of travel: the circular variance
 * of their difference, which is doubled so that reversing fits too. 0 if the path is too short.
 */
static double slip(const pk_pose2 *path, size_t count, double scale)
{
    pk_vec2 sum = {0};
    size_t strides = 0;
    size_t start = 0;
    for (size_t end = 1; end < count; end++) {
        const pk_vec2 stride = {path[end].x - path[start].x, path[end].y - path[start].y};
        if (hypot(stride.x, stride.y) >= STRIDE_M) {
            const double heading = scale * path[(start + end) / 2].heading;
            const double angle = 2 * (atan2(stride.y, stride.x) - heading);
            sum.x += cos(angle);
            sum.y += sin(angle);
            strides++;
            start = end;
        }
    }
    return strides < FEWEST_STRIDES ? 0 : 1 - hypot(sum.x, sum.y) / (double)strides;
}

/* Degrees must also beat a constant heading, or a robot that spins along a line would count. */
static bool travels_by_degrees(const pk_pose2 *path, size_t count)
{
    const double otherwise = fmin(slip(path, count, 1), slip(path, count, 0));
    return otherwise > NEGLIGIBLE_SLIP && slip(path, count, pk_radians(1)) < otherwise / 2;
}

/* A large heading proves nothing, since radians need not be wrapped. */
static void warn_of_degrees(const table *source, const trajectory *poses, const pk_pose2 *path)
{
    static const char HINT[] = "if these are degrees, head the column heading_deg";
    for (size_t row = 1; row < poses->count; row++) {
        const double step_rad = fabs(path[row].heading - path[row - 1].heading);
        const nanoseconds elapsed = poses->items[row].stamp - poses->items[row - 1].stamp;
        if (step_rad > TURN_RAD && elapsed <= NANOSECONDS_PER_SECOND) {
            warn_user("%s:%zu: the heading jumps by %.4g radians, which is more than a turn; %s",
                      table_path(source), table_line(source, row), step_rad, HINT);
            return;
        }
    }
    if (travels_by_degrees(path, poses->count)) {
        warn_user(
            "%s: the headings are taken as radians, but follow the path better as degrees; %s",
            table_path(source), HINT);
    }
}

bool trajectory_read_planar(const table *source, trajectory *poses, failure *why)
{
    pk_pose2 *path = allocate(table_rows(source), sizeof *path);
    for (size_t row = 0; row < table_rows(source); row++) {
        nanoseconds stamp = 0;
        if (!table_stamp(source, row, TIME, &stamp, why) ||
            !table_number(source, row, X, &path[row].x, why) ||
            !table_number(source, row, Y, &path[row].y, why) ||
            !table_number(source, row, HEADING, &path[row].heading, why)) {
            free(path);
            return false;
        }
        LIST_APPEND(poses, (stamped_pose){stamp, pk_pose3_from_pose2(path[row])});
    }

    trajectory_warn_of_shared_stamps(source, poses);
    if (!table_states_unit(source, HEADING)) {
        warn_of_degrees(source, poses, path);
    }
    free(path);
    return true;
}
