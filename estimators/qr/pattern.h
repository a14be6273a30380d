/** How a code looks in an image: its modules under a homography, blurred. */
#pragma once

#include <posekeel/qr_board.h>

enum {
    PK_QR_WHITE_BORDER = 6, /**< Modules around a padded pattern. */
    PK_QR_PADDED = PK_QR_MODULES + 2 * PK_QR_WHITE_BORDER,
};

/**
 * The unknowns of a code's appearance. The first eight are a homography, row by row, from rays to
 * modules, which are counted right and down from the code's centre.
 */
enum {
    PK_QR_HOMOGRAPHY = 8,
    PK_QR_WHITE = PK_QR_HOMOGRAPHY, /**< The paper's grey level. */
    PK_QR_CONTRAST,                 /**< How much darker the ink is. */
    PK_QR_BLUR,                     /**< Half the width of an edge, in pixels. */
    PK_QR_UNKNOWNS,
};

/** In modules: the widest blur that the four modules around a point can express. */
#define PK_QR_WIDEST_BLUR 1.5

/** 1 for a dark module and 0 for a white one, by row and column. */
typedef struct {
    double ink[PK_QR_PADDED][PK_QR_PADDED];
} pk_qr_pattern;

void pk_qr_pattern_pad(const pk_qr_patterns *patterns, size_t id, pk_qr_pattern *pattern);

/** The homography through four pairs of points. False if three lie on a line. */
bool pk_homography_through(const pk_vec2 *from, const pk_vec2 *to, double *homography);

pk_vec2 pk_homography_apply(const double *homography, pk_vec2 point);
pk_vec2 pk_homography_undo(const double *homography, pk_vec2 point);

/**
 * The grey level along a ray, and its derivatives by the unknowns. `modules_per_pixel`, across and
 * down the code, turns the blur into modules.
 */
double pk_qr_pattern_grey(const pk_qr_pattern *pattern, const double *unknowns,
                          pk_vec2 modules_per_pixel, pk_vec2 ray, double *gradient);
