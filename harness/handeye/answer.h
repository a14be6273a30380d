/** The calibration of a user's pairs, and the forms in which it is printed. */
#pragma once

#include "harness/handeye/load.h"

/** Free `residuals`. */
typedef struct {
    const handeye_files *files;
    handeye_data *data;
    const char *mount_frame, *camera_frame;

    pk_handeye_result result;
    pk_handeye_residual *residuals;
    pk_handeye_held_out held_out; /**< No `pairs` if there are too few to leave one out. */
    pk_vec3 sigma_m, sigma_rad;   /**< Along and about the mount's axes. */
} handeye_answer;

/** Needs the first four members, and fills in the rest. */
exit_status handeye_find_answer(handeye_answer *answer, failure *why);

void handeye_print_text(const handeye_answer *answer);
void handeye_print_json(const handeye_answer *answer);
void handeye_print_urdf(const handeye_answer *answer);
void handeye_print_ros(const handeye_answer *answer);
