/** The classic solutions of A X = X B over motions between pairs. */
#pragma once

#include "handeye/pairs_model.h"

/**
 * `rough` is X's rotation to within some tens of degrees. It settles which of a motion's two
 * quaternions is meant, and keeps Tsai's parameters away from their pole at a half turn.
 */
bool pk_pairs_closed_form(const pk_pair_set *set, pk_handeye_method method, pk_quat rough,
                          pk_pose3 *T_mount_camera);
