/**
 * The calibration board: eight QR codes in two rows of four, numbered in reading order. The side
 * of a code, `code_size_m`, sets its whole scale. Link posekeel::qr.
 *
 * The board's frame lies at its centre, with x to the right, y up and z out of the printed face.
 */
#pragma once

#include <posekeel/geometry3.h>
#include <posekeel/status.h>

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    PK_QR_CODES = 8,
    PK_QR_CORNERS = 4,  /**< Of a code: top left, top right, bottom right, bottom left. */
    PK_QR_MODULES = 21, /**< Along a code's side. */
};

/** The size at which the board fits both A4 and Letter paper. */
#define PK_QR_DEFAULT_CODE_SIZE_M 0.055

typedef struct {
    bool dark[PK_QR_CODES][PK_QR_MODULES][PK_QR_MODULES]; /**< Code, row from the top, column. */
} pk_qr_patterns;

/** Encodes the eight codes. PK_OUT_OF_MEMORY if libqrencode cannot allocate. */
pk_status pk_qr_board_patterns(pk_qr_patterns *patterns);

/** The number of the code that holds this text, or PK_QR_CODES if it is none of the board's. */
size_t pk_qr_board_id(const char *text);

/** Width and height, with the white margin that the codes need. */
pk_vec2 pk_qr_board_extent(double code_size_m);

pk_vec3 pk_qr_board_centre(double code_size_m, size_t id);
pk_vec3 pk_qr_board_corner(double code_size_m, size_t id, size_t corner);

#ifdef __cplusplus
}
#endif
