/** What a localizer is given: a map, and the things that a robot sees of it. */
#pragma once

#include <posekeel/geometry2.h>

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A straight wall, which can be seen from either side. */
typedef struct {
    pk_vec2 from, to;
} pk_wall;

typedef struct {
    int id; /**< Unique in its map. */
    pk_vec2 position;
} pk_landmark;

/** Either list may be empty. */
typedef struct {
    const pk_wall *walls;
    size_t wall_count;
    const pk_landmark *landmarks;
    size_t landmark_count;
} pk_map;

/** A numbered landmark, seen from the robot's origin. */
typedef struct {
    int id;
    double range_m;
    double bearing_rad;       /**< Anticlockwise from the robot's x axis. */
    double range_sigma_m;     /**< The range's noise is this... */
    double range_sigma_share; /**< ...plus this share of the range. */
    double bearing_sigma_rad;
} pk_landmark_observation;

/** The line of some wall, as a laser finds it: its normal from the robot's origin. */
typedef struct {
    double distance_m;
    double angle_rad; /**< Of the normal, anticlockwise from the robot's x axis. */
    double distance_sigma_m;
    double angle_sigma_rad;
} pk_line_observation;

/** An echo from the nearest point of any wall inside a cone. Leave out pings with no echo. */
typedef struct {
    pk_pose2 T_robot_sonar; /**< The cone lies about the sonar's x axis. */
    double half_cone_rad;   /**< Less than a right angle. */
    double range_m;
    double range_sigma_m;
} pk_sonar_observation;

typedef enum {
    PK_OBSERVATION_LANDMARK,
    PK_OBSERVATION_LINE,
    PK_OBSERVATION_SONAR,
} pk_observation_kind;

/** One reading with its noise, which must be more than zero. */
typedef struct {
    pk_observation_kind kind;
    union {
        pk_landmark_observation landmark;
        pk_line_observation line;
        pk_sonar_observation sonar;
    };
} pk_observation;

#ifdef __cplusplus
}
#endif
