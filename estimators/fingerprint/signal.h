/** The tracker's model of the signal, given a path: the database in levels, and a filter on it. */
#pragma once

#include "fingerprint/levels.h"

typedef struct {
    pk_fingerprint_database levels; /**< Its cells hold levels, not values. */
    pk_level_scale scale;
    double spread;                /**< Of the levels along the route. */
    double gain_sigma;            /**< Before the first reading. */
    double alignment_variance_m2; /**< Of the survey's own distances. */
} pk_signal_map;

/** Under one condition, a reading's level is: the map's + gain + the map's sigma * deviation. */
typedef struct {
    double probability; /**< Of the condition. What all of them leave is that of a mismatch. */
    double gain, deviation;
    double gain_variance, covariance, deviation_variance; /**< All over `noise`. */
    double noise; /**< The recent variance, over what the survey led one to expect. */
} pk_signal_belief;

/** What one reading is to every particle. */
typedef struct {
    double level;
    double travel_m;           /**< Since the previous reading. */
    double persistence;        /**< Of the deviation over that travel. */
    double change_probability; /**< Of the condition. */
    double mismatch_density;
} pk_signal_reading;

bool pk_signal_database_is_valid(const pk_fingerprint_database *database);

/** `cells` has room for all of the database's, and becomes the map's. */
pk_signal_map pk_signal_map_from(const pk_fingerprint_database *database,
                                 pk_fingerprint_cell *cells);

pk_signal_belief pk_signal_prior(const pk_signal_map *map);

pk_signal_reading pk_signal_reading_from(const pk_signal_map *map, double level,
                                         double previous_level, double travel_m);

/** Updates a belief for each condition, and returns the reading's likelihood at this place. */
double pk_signal_update(const pk_signal_map *map, const pk_signal_reading *reading,
                        double distance_m, pk_signal_belief *beliefs);
