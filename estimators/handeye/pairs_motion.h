/** Whether the robot moved enough to determine the calibration, and how it should move next. */
#pragma once

#include "handeye/pairs_uncertainty.h"

/** Outliers do not count as motion. Needs at least one pair. */
pk_handeye_motion pk_pairs_judge_motion(const pk_pair_set *set, const pk_pairs_fit *fit,
                                        const pk_pairs_noise *noise);
