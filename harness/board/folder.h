/** Turns a folder of photographs of the QR board into the board's pose in each. */
#pragma once

#include "support/failure.h"
#include "support/memory.h"

#include <posekeel/qr_detector.h>

typedef struct {
    char *path;
    pk_qr_detection detection;
    bool has_pose; /**< Otherwise a warning has said why, and the image only keeps its place. */
    pk_pose3_estimate T_camera_target;
} board_photo;

typedef LIST(board_photo) board_photo_list;

/**
 * Reads every .png, .jpg and .jpeg file in natural order (2 before 10). Fails on a broken image,
 * on images of different sizes, and if none shows the board. Release `photos` either way.
 */
bool board_folder_read(const char *folder, const pk_camera *camera, double code_size_m,
                       board_photo_list *photos, failure *why);

void board_photos_release(board_photo_list *photos);
