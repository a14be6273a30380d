#include "formats/robot_log.h"

#include "formats/number.h"
#include "formats/table.h"
#include "formats/table_folder.h"
#include "formats/text.h"
#include "formats/trajectory_table.h"
#include "math/vector.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MOST_LANDMARKS = 100000,
    MRCLAM_ROBOTS = 5 /* Subjects 1 to 5 are the robots. */
};

static const double LARGEST_BEARING_RAD = 6.3; /* A turn, rounded up. */

static const double SHORTEST_WALL_M = 1e-3;

/* What an id in a file stands for. */
typedef struct {
    char *id;
    size_t landmark;
    bool is_robot;
} target;

typedef struct {
    const char *folder;
    robot_log *log;
    void *landmark_ids; /* Trees of targets, for tsearch. */
    void *barcodes;
    bool has_walls; /* The folder has a file of them, and so needs no landmarks. */
} reading;

typedef struct {
    table_column columns[5];
    size_t column_count;
    bool (*read_row)(reading *state, const table *source, size_t row, failure *why);
    bool may_be_empty;
    bool may_be_absent;
    bool of_landmarks;
} file_layout;

static int compare_targets(const void *first, const void *second)
{
    return strcmp(((const target *)first)->id, ((const target *)second)->id);
}

static void free_target(void *item)
{
    free(((target *)item)->id);
    free(item);
}

/* An id is any text, but "7", "07" and "7.0" are the same one. Free the result. */
static char *spell_id(const char *text)
{
    const size_t exact_digits = 15;
    double number = 0;
    const bool whole = strlen(text) <= exact_digits && number_parse(text, strlen(text), &number) &&
                       number == floor(number) && strpbrk(text, "eE") == NULL;
    return whole ? format_text("%.0f", number) : copy_text(text);
}

static const target *find_target(void *const *tree, const char *id)
{
    const target wanted = {.id = spell_id(id)};
    target *const *found = tfind(&wanted, tree, compare_targets);
    free(wanted.id);
    return found == NULL ? NULL : *found;
}

static bool add_target(void **tree, target meaning, const table *source, size_t row, size_t column,
                       failure *why)
{
    const char *id = table_text(source, row, column);
    if (*id == '\0' || find_target(tree, id) != NULL) {
        return TABLE_FAIL(source, row, why, "the id \"%.60s\" is %s; give each row its own", id,
                          *id == '\0' ? "empty" : "used twice");
    }

    target *added = allocate(1, sizeof *added);
    *added = meaning;
    added->id = spell_id(id);
    if (tsearch(added, tree, compare_targets) == NULL) {
        free_target(added);
        return TABLE_FAIL(source, row, why, "out of memory");
    }
    return true;
}

static bool read_landmark(reading *state, const table *source, size_t row, failure *why)
{
    if (state->log->landmarks.count == MOST_LANDMARKS) {
        return TABLE_FAIL(source, row, why,
                          "over the limit of %d landmarks; keep those near the robot's route",
                          MOST_LANDMARKS);
    }

    pk_vec2 position;
    const target meaning = {.landmark = state->log->landmarks.count};
    if (!table_number(source, row, 1, &position.x, why) ||
        !table_number(source, row, 2, &position.y, why) ||
        !add_target(&state->landmark_ids, meaning, source, row, 0, why)) {
        return false;
    }
    LIST_APPEND(&state->log->landmarks,
                (landmark_row){spell_id(table_text(source, row, 0)), position});
    return true;
}

static bool read_barcode(reading *state, const table *source, size_t row, failure *why)
{
    int subject = 0;
    if (!table_integer(source, row, 0, &subject, why)) {
        return false;
    }
    const target *landmark = find_target(&state->landmark_ids, table_text(source, row, 0));
    if (landmark == NULL && subject > MRCLAM_ROBOTS) {
        return true; /* Not on the map, so its sightings count as unknown. */
    }
    const target meaning = landmark != NULL ? *landmark : (target){.is_robot = true};
    return add_target(&state->barcodes, meaning, source, row, 1, why);
}

static bool read_odometry(reading *state, const table *source, size_t row, failure *why)
{
    odometry_row next;
    if (!table_stamp(source, row, 0, &next.stamp, why) ||
        !table_number(source, row, 1, &next.speed_m_s, why) ||
        !table_number(source, row, 2, &next.turn_rate_rad_s, why)) {
        return false;
    }
    LIST_APPEND(&state->log->odometry, next);
    return true;
}

static bool read_angle(const table *source, size_t row, size_t column, const char *name,
                       double *angle_rad, failure *why)
{
    return table_number(source, row, column, angle_rad, why) &&
           (fabs(*angle_rad) <= LARGEST_BEARING_RAD ||
            TABLE_FAIL(source, row, why,
                       "the %s of %g radians is more than a turn; if these are degrees, head the "
                       "column %s_deg",
                       name, *angle_rad, name));
}

static bool read_sighting(reading *state, const table *source, size_t row, failure *why)
{
    sighting_row next;
    if (!table_stamp(source, row, 0, &next.stamp, why) ||
        !table_number(source, row, 2, &next.range_m, why) ||
        !read_angle(source, row, 3, "bearing", &next.bearing_rad, why)) {
        return false;
    }
    if (next.range_m <= 0) {
        return TABLE_FAIL(source, row, why,
                          "the range is %g, but must be above zero; leave out missed sightings",
                          next.range_m);
    }

    const target *seen =
        find_target(state->barcodes != NULL ? &state->barcodes : &state->landmark_ids,
                    table_text(source, row, 1));
    if (seen == NULL) {
        state->log->sightings_of_unknown_ids++;
    } else if (seen->is_robot) {
        state->log->sightings_of_robots++;
    } else {
        next.landmark = seen->landmark;
        LIST_APPEND(&state->log->sightings, next);
    }
    return true;
}

static bool read_wall(reading *state, const table *source, size_t row, failure *why)
{
    pk_wall wall;
    if (!table_number(source, row, 0, &wall.from.x, why) ||
        !table_number(source, row, 1, &wall.from.y, why) ||
        !table_number(source, row, 2, &wall.to.x, why) ||
        !table_number(source, row, 3, &wall.to.y, why)) {
        return false;
    }
    if (pk_vec2_distance(wall.from, wall.to) < SHORTEST_WALL_M) {
        return TABLE_FAIL(source, row, why,
                          "the wall starts and ends at (%g, %g); move an end or remove it",
                          wall.from.x, wall.from.y);
    }
    LIST_APPEND(&state->log->walls, wall);
    return true;
}

static bool read_line(reading *state, const table *source, size_t row, failure *why)
{
    line_row next;
    if (!table_stamp(source, row, 0, &next.stamp, why) ||
        !table_number(source, row, 1, &next.distance_m, why) ||
        !read_angle(source, row, 2, "angle", &next.angle_rad, why)) {
        return false;
    }
    LIST_APPEND(&state->log->lines, next);
    return true;
}

static bool read_echo(reading *state, const table *source, size_t row, failure *why)
{
    echo_row next;
    if (!table_stamp(source, row, 0, &next.stamp, why) ||
        !table_number(source, row, 1, &next.T_robot_sonar.x, why) ||
        !table_number(source, row, 2, &next.T_robot_sonar.y, why) ||
        !read_angle(source, row, 3, "heading", &next.T_robot_sonar.heading, why) ||
        !table_number(source, row, 4, &next.range_m, why)) {
        return false;
    }
    LIST_APPEND(&state->log->echoes, next);
    return true;
}

#define ID_NAMES "id|landmark|landmark_id|subject"

static const file_layout MAP = {.columns = {{.names = ID_NAMES},
                                            {.names = "x", .kind = COLUMN_LENGTH},
                                            {.names = "y", .kind = COLUMN_LENGTH}},
                                .column_count = 3,
                                .read_row = read_landmark,
                                .of_landmarks = true};

static const file_layout BARCODES = {.columns = {{.names = "subject"}, {.names = "barcode"}},
                                     .column_count = 2,
                                     .read_row = read_barcode};

static const file_layout ODOMETRY = {
    .columns = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                {.names = "speed|v|velocity|forward_velocity|linear_velocity",
                 .kind = COLUMN_SPEED},
                {.names = "turn_rate|w|omega|yaw_rate|angular_velocity", .kind = COLUMN_TURN_RATE}},
    .column_count = 3,
    .read_row = read_odometry};

static const file_layout SIGHTINGS = {.columns = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                                                  {.names = ID_NAMES "|barcode"},
                                                  {.names = "range", .kind = COLUMN_LENGTH},
                                                  {.names = "bearing", .kind = COLUMN_ANGLE}},
                                      .column_count = 4,
                                      .read_row = read_sighting,
                                      .may_be_empty = true,
                                      .of_landmarks = true};

static const file_layout WALLS = {.columns = {{.names = "x1", .kind = COLUMN_LENGTH},
                                              {.names = "y1", .kind = COLUMN_LENGTH},
                                              {.names = "x2", .kind = COLUMN_LENGTH},
                                              {.names = "y2", .kind = COLUMN_LENGTH}},
                                  .column_count = 4,
                                  .read_row = read_wall,
                                  .may_be_empty = true,
                                  .may_be_absent = true};

static const file_layout LINES = {.columns = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                                              {.names = "distance", .kind = COLUMN_LENGTH},
                                              {.names = "angle", .kind = COLUMN_ANGLE}},
                                  .column_count = 3,
                                  .read_row = read_line,
                                  .may_be_empty = true,
                                  .may_be_absent = true};

static const file_layout ECHOES = {.columns = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                                               {.names = "x", .kind = COLUMN_LENGTH},
                                               {.names = "y", .kind = COLUMN_LENGTH},
                                               {.names = "heading|theta|yaw", .kind = COLUMN_ANGLE},
                                               {.names = "range", .kind = COLUMN_LENGTH}},
                                   .column_count = 5,
                                   .read_row = read_echo,
                                   .may_be_empty = true,
                                   .may_be_absent = true};

static const file_layout TRUTH = {
    .columns = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                {.names = "x", .kind = COLUMN_LENGTH},
                {.names = "y", .kind = COLUMN_LENGTH},
                {.names = "heading|theta|yaw|orientation", .kind = COLUMN_ANGLE}},
    .column_count = 4,
    .may_be_absent = true};

static bool read_file(reading *state, const char *name, const file_layout *layout, failure *why)
{
    const bool spared = layout->of_landmarks && state->has_walls;
    char *path = table_folder_find(state->folder, name);
    if ((layout->may_be_absent || spared) && access(path, F_OK) != 0) {
        free(path);
        return true;
    }

    table *source = table_open(path, why);
    bool read = source != NULL && table_bind(source, layout->columns, layout->column_count, why) &&
                (table_rows(source) > 0 || layout->may_be_empty || spared ||
                 FAIL(why, "%s: holds no rows of numbers", path)) &&
                (layout->columns[0].kind != COLUMN_TIME || table_sort_by_time(source, 0, why));
    if (layout == &TRUTH) {
        read = read && trajectory_read_planar(source, &state->log->truth, why);
    } else {
        for (size_t row = 0; read && row < table_rows(source); row++) {
            read = layout->read_row(state, source, row, why);
        }
    }
    table_close(source);
    free(path);
    return read;
}

static bool read_robot_file(reading *state, int robot, const char *part, const file_layout *layout,
                            failure *why)
{
    char *name = format_text("Robot%d_%s.dat", robot, part);
    const bool read = read_file(state, name, layout, why);
    free(name);
    return read;
}

static bool finish(reading *state, bool read)
{
    tdestroy(state->landmark_ids, free_target);
    tdestroy(state->barcodes, free_target);
    if (!read) {
        robot_log_free(state->log);
    }
    return read;
}

bool robot_log_read_mrclam(const char *folder, int robot, robot_log *log, failure *why)
{
    *log = (robot_log){0};
    reading state = {.folder = folder, .log = log};
    return finish(&state, read_file(&state, "Landmark_Groundtruth.dat", &MAP, why) &&
                              read_file(&state, "Barcodes.dat", &BARCODES, why) &&
                              read_robot_file(&state, robot, "Odometry", &ODOMETRY, why) &&
                              read_robot_file(&state, robot, "Measurement", &SIGHTINGS, why) &&
                              read_robot_file(&state, robot, "Groundtruth", &TRUTH, why));
}

bool robot_log_read_csv(const char *folder, robot_log *log, failure *why)
{
    *log = (robot_log){0};
    reading state = {.folder = folder, .log = log};
    char *walls = text_find(folder, "walls.csv");
    state.has_walls = access(walls, F_OK) == 0;
    free(walls);

    return finish(
        &state,
        read_file(&state, "map.csv", &MAP, why) && read_file(&state, "walls.csv", &WALLS, why) &&
            read_file(&state, "odometry.csv", &ODOMETRY, why) &&
            read_file(&state, "measurements.csv", &SIGHTINGS, why) &&
            read_file(&state, "lines.csv", &LINES, why) &&
            read_file(&state, "sonar.csv", &ECHOES, why) &&
            read_file(&state, "truth.csv", &TRUTH, why) &&
            (state.has_walls || log->lines.count + log->echoes.count == 0 ||
             FAIL(why, "%s: has lines or echoes, but no walls to match them with; add a walls.csv",
                  folder)));
}

void robot_log_free(robot_log *log)
{
    for (size_t i = 0; i < log->landmarks.count; i++) {
        free(log->landmarks.items[i].id);
    }
    free(log->odometry.items);
    free(log->sightings.items);
    free(log->lines.items);
    free(log->echoes.items);
    free(log->landmarks.items);
    free(log->walls.items);
    free(log->truth.items);
    *log = (robot_log){0};
}
