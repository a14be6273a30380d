/** How well any unbiased calibrator could do on given views of markers at unknown positions. */
#pragma once

#include <posekeel/handeye_inputs.h>
#include <posekeel/status.h>

/**
 * The Cramer-Rao bound on the covariance of T_mount_camera, as in pk_pose3_estimate. The views are
 * the true ones: sightings without noise, each with the covariance that its noise would have.
 * PK_UNDETERMINED if the motion leaves a direction free.
 */
pk_status pk_handeye_bound(pk_handeye_setup setup, pk_pose3 T_mount_camera, size_t view_count,
                           const pk_handeye_view *views, pk_mat6 *covariance);
