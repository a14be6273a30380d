/** Learns how far a prediction of each step can be trusted, from how the scans correct it. */
#pragma once

#include <posekeel/geometry2.h>

#include <stdbool.h>

/** Standard deviations for each metre of a step's size. */
typedef struct {
    double position;
    double heading_rad_per_m;
    double lessons;
} pk_prior_noise;

/** Wary, until it has learnt better. */
pk_prior_noise pk_prior_noise_initial(void);

pk_mat3 pk_prior_noise_covariance(const pk_prior_noise *noise, pk_pose2 predicted);

/** A degenerate match teaches nothing about position: it repeats the prediction. */
void pk_prior_noise_learn(pk_prior_noise *noise, pk_pose2 predicted, pk_pose2 measured,
                          bool degenerate);
