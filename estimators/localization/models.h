/** What each kind of observation should read from a pose, and which part of the map caused it. */
#pragma once

#include <posekeel/localizer_inputs.h>

#include <stdbool.h>

/** An observation compared with its prediction. A sonar's second row is null, with variance 1. */
typedef struct {
    int rows;              /**< 2, or 1 for a sonar. */
    double predicted[2];   /**< Range or distance; then bearing or angle. */
    double innovation[2];  /**< Measured less predicted, with angles wrapped. */
    double jacobian[2][3]; /**< Of the prediction at pose * exp(error), by the error. */
    double variance[2];    /**< Of the two readings, which are independent. */
    double slant_m;        /**< A sonar's range times the tangent of its angle of incidence. */
} pk_residual;

/** Finite, with no wall of zero length and no landmark number used twice. */
bool pk_map_is_valid(const pk_map *map);

/** Of a known kind, with plausible readings and noise above zero. */
bool pk_observation_is_valid(const pk_observation *observation);

/** NULL if the map has no landmark with this number. */
const pk_landmark *pk_map_find_landmark(const pk_map *map, int id);

/** False if the robot stands on the landmark, which then has no bearing. */
bool pk_landmark_residual(pk_pose2 T_map_robot, pk_vec2 landmark,
                          const pk_landmark_observation *observation, pk_residual *residual);

/** Against the endless line through the wall. */
pk_residual pk_line_residual(pk_pose2 T_map_robot, pk_wall wall,
                             const pk_line_observation *observation);

/** Against the wall's nearest point inside the cone; false if it has none there. */
bool pk_sonar_residual(pk_pose2 T_map_robot, pk_wall wall, const pk_sonar_observation *observation,
                       pk_residual *residual);

/** Adds to a sonar's variance the doubt that is due to an echo from a wall met at a slant. */
void pk_residual_doubt_slant(pk_residual *residual);

/** A symmetric 2 x 2 covariance of the two readings. */
typedef struct {
    double first, cross, second;
} pk_spread;

/** The covariance of the innovation, for a pose with this covariance. */
pk_spread pk_residual_spread(const pk_residual *residual, const pk_mat3 *covariance);

double pk_spread_determinant(pk_spread spread);
double pk_spread_nis(pk_spread spread, const double innovation[2]);

/** The normalised innovation squared, for a pose with this covariance. */
double pk_residual_nis(const pk_residual *residual, const pk_mat3 *covariance);

/**
 * Finds the cause of an observation: the landmark with its number, the wall whose line has the
 * least NIS, or the nearest wall in the sonar's cone. False if there is none.
 */
bool pk_associate(const pk_map *map, const pk_pose2_estimate *estimate,
                  const pk_observation *observation, pk_residual *residual);

/** The cosine and sine of an angle. */
typedef pk_vec2 pk_direction_function(double angle_rad);

/** As pk_associate, with every sine and cosine taken from `direction`. */
bool pk_associate_using(pk_direction_function *direction, const pk_map *map,
                        const pk_pose2_estimate *estimate, const pk_observation *observation,
                        pk_residual *residual);
