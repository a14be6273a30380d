/** Sub-pixel refinement: aligns a code's whole known pattern with the image. */
#pragma once

#include "qr/pattern.h"

#include <posekeel/camera.h>

enum {
    PK_QR_MAX_SAMPLES = 2500
};

typedef struct {
    pk_vec2 ray;
    double grey;
} pk_qr_sample;

/** The pixels under one fit: room that the caller lends. */
typedef struct {
    size_t count;
    pk_qr_sample items[PK_QR_MAX_SAMPLES];
} pk_qr_samples;

/** Rays lie on the plane at depth 1, counted from `origin` in steps of `unit`. */
typedef struct {
    pk_vec2 origin;
    double unit;
    double unknowns[PK_QR_UNKNOWNS];
    double correlation;
    double centre_sigma_px; /**< From the residuals alone. */
} pk_qr_fit;

/** A corner in modules, right and down from the code's centre. */
pk_vec2 pk_qr_corner_modules(size_t corner);

/** Starts from corners that are right to about a module. False if the pattern is not there. */
bool pk_qr_fit_pattern(const pk_camera *camera, const pk_image *image, const pk_qr_pattern *pattern,
                       const pk_vec2 *corners, pk_qr_samples *samples, pk_qr_fit *fit);

/** The pixel of a point in the code's plane, given in modules from its centre. */
pk_vec2 pk_qr_fit_pixel(const pk_camera *camera, const pk_qr_fit *fit, pk_vec2 modules);
