/**
 * Finds the codes of the calibration board in an image, to a small fraction of a pixel, and places
 * them in space with a depth image. Link posekeel::qr.
 */
#pragma once

#include <posekeel/camera.h>
#include <posekeel/handeye_inputs.h>
#include <posekeel/qr_board.h>

#ifdef __cplusplus
extern "C" {
#endif

/** An instance serves one thread at a time. ZBar, which it calls, allocates while it reads. */
typedef struct pk_qr_detector pk_qr_detector;

typedef struct {
    pk_camera camera;
    double pixel_sigma_px; /**< Error of a centre that its fit cannot see, as from the lens. */
    double depth_sigma_m_per_m2; /**< Times the depth squared: the noise of a code's depth. */
} pk_qr_detector_config;

/** A code in the image. Everything is in pixels. */
typedef struct {
    size_t id;
    pk_vec2 centre;
    double centre_sigma_px;         /**< Along each axis. */
    pk_vec2 corners[PK_QR_CORNERS]; /**< In the order of pk_qr_board_corner. */
    double correlation;             /**< Of the image with the fitted pattern; 1 is perfect. */
} pk_qr_code;

typedef struct {
    size_t count;
    pk_qr_code codes[PK_QR_CODES]; /**< By rising id. */
    bool repeated; /**< A code is in view twice, as with two boards. None is then given. */
} pk_qr_detection;

typedef struct {
    size_t count;
    pk_marker_sighting sightings[PK_QR_CODES];
} pk_qr_sightings;

/** A lens that is calibrated to 0.1 px, and the depth of a RealSense D435i: 2% at 2 m. */
pk_qr_detector_config pk_qr_detector_defaults(pk_camera camera);

pk_status pk_qr_detector_create(const pk_qr_detector_config *config, pk_qr_detector **detector);

/** Finds the codes that are wholly in view; none is not an error. An image's sides are at most
 * 16384 pixels. */
pk_status pk_qr_detector_find(pk_qr_detector *detector, const pk_image *image,
                              pk_qr_detection *detection);

/**
 * The codes' centres in the camera's frame. The depth image must be aligned with the image, pixel
 * for pixel. A code that has depth on less than half of its face is left out.
 */
pk_status pk_qr_detector_locate(const pk_qr_detector *detector, const pk_qr_detection *detection,
                                const pk_depth_image *depth, pk_qr_sightings *sightings);

/** Accepts NULL. */
void pk_qr_detector_destroy(pk_qr_detector *detector);

#ifdef __cplusplus
}
#endif
