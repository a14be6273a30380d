/** The textbook corrections. Their state is (x, y, heading) along the map's axes. */
#pragma once

#include "localization/inputs.h"

/** The largest NIS that passes, for one and for two degrees of freedom. */
typedef struct {
    double limit[2];
} pk_gate;

pk_gate pk_gate_from_config(const pk_localizer_config *config);

/** Cruz et al.: a correction for each observation, linearised where the one before left off. */
pk_status pk_correct_sequential(pk_pose2_estimate *estimate, const pk_observation_batch *batch,
                                pk_gate gate);

/** The same on the model of their FPGA. The host associates and gates. */
pk_status pk_correct_accelerated(pk_pose2_estimate *estimate, const pk_observation_batch *batch,
                                 pk_gate gate, const pk_accelerator_config *config);

/** The number of doubles that the stacked correction needs for `count` observations. */
size_t pk_stacked_workspace(size_t count);

/** One correction by all the observations, each linearised and gated at the prediction. */
pk_status pk_correct_stacked(pk_pose2_estimate *estimate, const pk_observation_batch *batch,
                             pk_gate gate, double *workspace);
