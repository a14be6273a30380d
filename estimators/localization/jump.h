/**
 * Tells a jump of the pose, such as a slip, from a run of outliers: Page's cumulative-sum test, for
 * each of several sizes of jump.
 */
#pragma once

#include "localization/models.h"

enum {
    PK_JUMP_SIZES = 6
};

/** Starts as zeros. */
typedef struct {
    double log_odds[PK_JUMP_SIZES]; /**< By which recent observations favour each size over none. */
    bool has_landmark;
    int last_landmark;
} pk_jump_evidence;

/** `from_belief` is the covariance of the observation's prediction, without the sensor's noise. */
void pk_jump_add_evidence(pk_jump_evidence *evidence, const pk_observation *observation,
                          const pk_residual *residual, pk_spread from_belief);

/** Ends an instant. If the evidence is enough, gives the jump's covariance and starts afresh. */
bool pk_jump_detect(pk_jump_evidence *evidence, pk_mat3 *covariance);
