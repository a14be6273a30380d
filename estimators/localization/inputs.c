#include "localization/inputs.h"

#include "localization/models.h"
#include "math/dense.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <stdlib.h>
#include <string.h>

/* Leaves room for UTM coordinates, and keeps every product far from overflow. */
static const double LARGEST = 1e8;

/* The least length or sigma that counts as more than zero. */
static const double SMALLEST = 1e-9;

/* In metres or radians a second: beyond any wheeled robot. */
static const double FASTEST = 1e3;

/* Mirrored entries of a covariance may differ by this much, as correlations. */
static const double SYMMETRY_TOLERANCE = 1e-6;

bool pk_is_plausible(double value, double low)
{
    return value >= low && value <= LARGEST;
}

bool pk_odometry_is_valid(double speed_m_per_s, double turn_rate_rad_per_s, double duration_s)
{
    return fabs(speed_m_per_s) <= FASTEST && fabs(turn_rate_rad_per_s) <= FASTEST &&
           pk_is_plausible(duration_s, 0);
}

bool pk_odometry_noise_is_valid(const pk_odometry_noise *noise)
{
    return pk_is_plausible(noise->forward_m_per_sqrt_m, 0) &&
           pk_is_plausible(noise->sideways_m_per_sqrt_m, 0) &&
           pk_is_plausible(noise->heading_rad_per_sqrt_m, 0) &&
           pk_is_plausible(noise->heading_rad_per_sqrt_rad, 0) &&
           pk_is_plausible(noise->position_m_per_sqrt_s, 0) &&
           pk_is_plausible(noise->heading_rad_per_sqrt_s, 0);
}

static bool is_number(double value)
{
    return pk_is_plausible(value, -LARGEST);
}

static bool is_point(pk_vec2 point)
{
    return is_number(point.x) && is_number(point.y);
}

static bool is_pose(pk_pose2 pose)
{
    return is_point(pk_pose2_position(pose)) && is_number(pose.heading);
}

bool pk_pose2_estimate_is_valid(const pk_pose2_estimate *estimate)
{
    const double(*entry)[3] = estimate->covariance.m;
    double factor[9];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            const double scale = sqrt(entry[row][row] * entry[column][column]);
            const double asymmetry = fabs(entry[row][column] - entry[column][row]);
            if (!is_number(entry[row][column]) || asymmetry > SYMMETRY_TOLERANCE * scale) {
                return false;
            }
            factor[3 * row + column] = entry[row][column];
        }
    }
    return is_pose(estimate->pose) && pk_cholesky(3, factor);
}

const pk_landmark *pk_map_find_landmark(const pk_map *map, int id)
{
    for (size_t i = 0; i < map->landmark_count; i++) {
        if (map->landmarks[i].id == id) {
            return &map->landmarks[i];
        }
    }
    return NULL;
}

bool pk_map_is_valid(const pk_map *map)
{
    if ((map->wall_count > 0 && map->walls == NULL) ||
        (map->landmark_count > 0 && map->landmarks == NULL)) {
        return false;
    }

    for (size_t i = 0; i < map->wall_count; i++) {
        const pk_wall wall = map->walls[i];
        if (!is_point(wall.from) || !is_point(wall.to) ||
            pk_vec2_distance(wall.from, wall.to) < SMALLEST) {
            return false;
        }
    }

    /* While the ids rise, none can be a repeat, which spares a large map the search. */
    bool rising = true;
    for (size_t i = 0; i < map->landmark_count; i++) {
        const pk_landmark *landmark = &map->landmarks[i];
        rising = rising && (i == 0 || landmark->id > map->landmarks[i - 1].id);
        if (!is_point(landmark->position) ||
            (!rising && pk_map_find_landmark(map, landmark->id) != landmark)) {
            return false;
        }
    }
    return true;
}

/* Noise can take a short range below zero, so ranges need only be numbers. */
bool pk_observation_is_valid(const pk_observation *observation)
{
    const pk_landmark_observation *landmark = &observation->landmark;
    const pk_line_observation *line = &observation->line;
    const pk_sonar_observation *sonar = &observation->sonar;

    switch (observation->kind) {
    case PK_OBSERVATION_LANDMARK:
        return is_number(landmark->range_m) && is_number(landmark->bearing_rad) &&
               pk_is_plausible(landmark->range_sigma_m, 0) &&
               pk_is_plausible(landmark->range_sigma_share, 0) &&
               landmark->range_sigma_m + landmark->range_sigma_share >= SMALLEST &&
               pk_is_plausible(landmark->bearing_sigma_rad, SMALLEST);
    case PK_OBSERVATION_LINE:
        return is_number(line->distance_m) && is_number(line->angle_rad) &&
               pk_is_plausible(line->distance_sigma_m, SMALLEST) &&
               pk_is_plausible(line->angle_sigma_rad, SMALLEST);
    case PK_OBSERVATION_SONAR:
        return is_pose(sonar->T_robot_sonar) && sonar->half_cone_rad >= SMALLEST &&
               sonar->half_cone_rad < PK_PI / 2 && is_number(sonar->range_m) &&
               pk_is_plausible(sonar->range_sigma_m, SMALLEST);
    }
    return false;
}

static void *duplicate(const void *items, size_t count, size_t size)
{
    void *copy = calloc(count + 1, size);
    if (copy != NULL && count > 0) {
        memcpy(copy, items, count * size);
    }
    return copy;
}

bool pk_map_copy(const pk_map *map, pk_map *copy)
{
    *copy = *map;
    copy->walls = duplicate(map->walls, map->wall_count, sizeof(pk_wall));
    copy->landmarks = duplicate(map->landmarks, map->landmark_count, sizeof(pk_landmark));
    return copy->walls != NULL && copy->landmarks != NULL;
}

void pk_map_release(pk_map *copy)
{
    free((void *)copy->walls);
    free((void *)copy->landmarks);
}
