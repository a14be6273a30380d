#include "harness/tasks/localization/observations.h"

#include <stdlib.h>

typedef LIST(stamped_observation) stamped_list;

enum {
    SONAR,
    LASER,
    CAMERA,
    SENSOR_COUNT
};

static const char *const ROW_NAMES[SENSOR_COUNT] = {"echoes", "lines", "sightings"};

static void add_noise_models(const robot_log *log, const localization_sensors *sensors,
                             stamped_list rows[SENSOR_COUNT])
{
    const sonar_model *sonar = &sensors->sonar.model;
    for (size_t i = 0; sensors->sonar.enabled && i < log->echoes.count; i++) {
        const echo_row *row = &log->echoes.items[i];
        const pk_sonar_observation echo = {row->T_robot_sonar, sonar->cone_rad / 2, row->range_m,
                                           sonar->range_sigma_m};
        LIST_APPEND(&rows[SONAR], (stamped_observation){
                                      row->stamp, {.kind = PK_OBSERVATION_SONAR, .sonar = echo}});
    }

    const line_laser_model *laser = &sensors->laser.model;
    for (size_t i = 0; sensors->laser.enabled && i < log->lines.count; i++) {
        const line_row *row = &log->lines.items[i];
        const pk_line_observation line = {.distance_m = row->distance_m,
                                          .angle_rad = row->angle_rad,
                                          .distance_sigma_m = laser->distance_sigma_m,
                                          .angle_sigma_rad = laser->angle_sigma_rad};
        LIST_APPEND(&rows[LASER],
                    (stamped_observation){row->stamp, {.kind = PK_OBSERVATION_LINE, .line = line}});
    }

    for (size_t i = 0; sensors->camera.enabled && i < log->sightings.count; i++) {
        const sighting_row *row = &log->sightings.items[i];
        const pk_observation sighting = landmark_sighting(
            &sensors->camera.model, (int)row->landmark, row->range_m, row->bearing_rad);
        LIST_APPEND(&rows[CAMERA], (stamped_observation){row->stamp, sighting});
    }
}

static void warn_of_rows_left_out(const robot_log *log, int sensor, size_t used, size_t outside,
                                  const char *path)
{
    const struct {
        size_t count;
        const char *reason;
    } groups[] = {
        {sensor == CAMERA ? log->sightings_of_robots : 0, "of other robots"},
        {sensor == CAMERA ? log->sightings_of_unknown_ids : 0, "of ids that the map lacks"},
        {outside, "from before or after the odometry"},
    };

    char *text = NULL;
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        if (groups[i].count > 0) {
            char *longer = format_text("%s%s%zu %s", text ? text : "", text ? ", " : "",
                                       groups[i].count, groups[i].reason);
            free(text);
            text = longer;
        }
    }
    if (text != NULL) {
        warn_user("%s: using %zu %s; left out: %s", path, used, ROW_NAMES[sensor], text);
    }
    free(text);
}

static bool keep_within_odometry(const robot_log *log, int sensor, stamped_list *rows,
                                 const char *path, failure *why)
{
    const nanoseconds start = log->odometry.items[0].stamp;
    const nanoseconds end = log->odometry.items[log->odometry.count - 1].stamp;
    size_t kept = 0;
    for (size_t i = 0; i < rows->count; i++) {
        if (rows->items[i].stamp >= start && rows->items[i].stamp <= end) {
            rows->items[kept++] = rows->items[i];
        }
    }

    if (rows->count > 0 && kept == 0) {
        return FAIL(why,
                    "%s: the %s (%.1f s to %.1f s) all lie outside the odometry (%.1f s to "
                    "%.1f s); stamp both by the same clock",
                    path, ROW_NAMES[sensor], to_seconds(rows->items[0].stamp),
                    to_seconds(rows->items[rows->count - 1].stamp), to_seconds(start),
                    to_seconds(end));
    }
    warn_of_rows_left_out(log, sensor, kept, rows->count - kept, path);
    rows->count = kept;
    return true;
}

/* Null once every row is taken. */
static const stamped_observation *take_earliest(const stamped_list rows[SENSOR_COUNT],
                                                size_t taken[SENSOR_COUNT])
{
    const stamped_observation *earliest = NULL;
    int owner = 0;
    for (int sensor = 0; sensor < SENSOR_COUNT; sensor++) {
        if (taken[sensor] < rows[sensor].count &&
            (earliest == NULL || rows[sensor].items[taken[sensor]].stamp < earliest->stamp)) {
            earliest = &rows[sensor].items[taken[sensor]];
            owner = sensor;
        }
    }
    taken[owner] += earliest != NULL;
    return earliest;
}

static void merge(const stamped_list rows[SENSOR_COUNT], recorded_observations *chosen)
{
    size_t taken[SENSOR_COUNT] = {0};
    size_t together = 0;
    const stamped_observation *previous = NULL;
    const stamped_observation *next = NULL;
    while ((next = take_earliest(rows, taken)) != NULL) {
        together = previous != NULL && previous->stamp == next->stamp ? together + 1 : 1;
        if (together > chosen->most_together) {
            chosen->most_together = together;
        }
        LIST_APPEND(&chosen->used, *next);
        previous = next;
    }
}

bool observations_choose(const robot_log *log, const localization_sensors *sensors,
                         const char *path, recorded_observations *chosen, failure *why)
{
    const bool enabled[SENSOR_COUNT] = {sensors->sonar.enabled, sensors->laser.enabled,
                                        sensors->camera.enabled};
    stamped_list rows[SENSOR_COUNT] = {0};
    add_noise_models(log, sensors, rows);

    bool sound = true;
    for (int sensor = 0; sound && sensor < SENSOR_COUNT; sensor++) {
        sound = !enabled[sensor] || keep_within_odometry(log, sensor, &rows[sensor], path, why);
    }
    merge(rows, chosen);
    for (int sensor = 0; sensor < SENSOR_COUNT; sensor++) {
        free(rows[sensor].items);
    }

    return sound &&
           (chosen->most_together <= LOCALIZATION_MOST_OBSERVATIONS ||
            FAIL(why, "%s: %zu observations share one stamp, and at most %d may; check the stamps",
                 path, chosen->most_together, LOCALIZATION_MOST_OBSERVATIONS));
}
