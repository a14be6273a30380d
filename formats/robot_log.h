/** A planar robot's recording: odometry, and what it saw of a map's landmarks and walls. */
#pragma once

#include "formats/trajectory.h"

#include <posekeel/localizer.h>

/** The speeds hold from this stamp until the next row's. */
typedef struct {
    nanoseconds stamp;
    double speed_m_s;
    double turn_rate_rad_s;
} odometry_row;

typedef struct {
    nanoseconds stamp;
    size_t landmark; /**< Index into the log's landmarks. */
    double range_m;
    double bearing_rad;
} sighting_row;

/** A wall's line, by its nearest point to the robot's origin. */
typedef struct {
    nanoseconds stamp;
    double distance_m;
    double angle_rad;
} line_row;

typedef struct {
    nanoseconds stamp;
    pk_pose2 T_robot_sonar;
    double range_m;
} echo_row;

typedef struct {
    char *id;
    pk_vec2 position;
} landmark_row;

/** Rows are in time order, and in file order where stamps repeat. */
typedef struct {
    LIST(odometry_row) odometry; /**< Never empty. */
    LIST(sighting_row) sightings;
    LIST(line_row) lines;
    LIST(echo_row) echoes;
    LIST(landmark_row) landmarks;
    LIST(pk_wall) walls;
    trajectory truth; /**< Empty if the recording has none. */

    /* Sightings that are left out, which the caller reports. */
    size_t sightings_of_robots;
    size_t sightings_of_unknown_ids;
} robot_log;

/** Reads one robot, numbered from 1, of a UTIAS MRCLAM folder. On failure the log is empty. */
bool robot_log_read_mrclam(const char *folder, int robot, robot_log *log, failure *why);

/** Reads a folder of the CSV files that docs/formats.md lists. On failure the log is empty. */
bool robot_log_read_csv(const char *folder, robot_log *log, failure *why);

void robot_log_free(robot_log *log);
