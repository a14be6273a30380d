/** Weighted Gaussians over the mounting and the markers. A plain filter is a bank of one. */
#pragma once

#include "handeye/filter_correct.h"

typedef struct {
    pk_pose3 T_world_mount; /**< In the view that first saw the marker. */
    bool seen;
    int misses; /**< Views in a row in which it alone did not fit. */
} pk_filter_anchor;

typedef struct {
    pk_filter_corrector corrector;
    pk_filter_anchor anchors[PK_FILTER_MAX_MARKERS];
    size_t count;
    pk_filter_hypothesis hypotheses[PK_CUBE_ROTATIONS]; /**< The likeliest first. */
} pk_filter_bank;

/** A checked view. */
typedef struct {
    pk_pose3 T_world_mount;
    pk_mat6 hand_noise; /**< Of a twist in the mount's frame. */
    size_t count;
    pk_reading readings[PK_FILTER_MAX_MARKERS];
} pk_filter_frame;

/** Forgets the markers. Hypotheses after the first are the guess turned by the cube's rotations. */
void pk_filter_bank_start(pk_filter_bank *bank, size_t count, pk_pose3 T_mount_camera,
                          double translation_sigma_m, double rotation_sigma_rad);

/** Fills in the counts and the NIS, which are the likeliest hypothesis's. */
pk_handeye_filter_result pk_filter_bank_update(pk_filter_bank *bank, const pk_filter_frame *frame,
                                               double noise_inflation);

/** The likeliest mounting, and the spread of the whole mixture about it. */
pk_pose3_estimate pk_filter_bank_mounting(const pk_filter_bank *bank);

/** In the world's frame, by the likeliest hypothesis. The marker must have been seen. */
pk_vec3 pk_filter_bank_marker(const pk_filter_bank *bank, size_t id, pk_mat3 *covariance);
