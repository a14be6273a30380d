/** Recognisable points in space, from the images of a ToF or RGB-D camera. */
#pragma once

#include <posekeel/camera.h>
#include <posekeel/status.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    PK_BINARY_WORDS = 4, /**< Of 64 bits. */
    PK_SURF_VALUES = 64,
};

typedef enum {
    PK_FEATURE_BINARY, /**< Oriented corners, each with 256 comparisons of brightness. */
    PK_FEATURE_SURF,   /**< Bay et al. Absent from a library built with POSEKEEL_SURF=OFF. */
} pk_feature_kind;

typedef struct {
    uint64_t words[PK_BINARY_WORDS];
} pk_binary_descriptor;

typedef struct {
    float values[PK_SURF_VALUES]; /**< Of unit length. */
} pk_surf_descriptor;

typedef union {
    pk_binary_descriptor binary;
    pk_surf_descriptor surf;
} pk_descriptor;

typedef struct {
    pk_vec2 pixel;
    pk_vec3 position;   /**< In the camera's frame. */
    pk_mat3 covariance; /**< Of the position. */
    double strength;    /**< The detector's response: larger is more distinct. */
    pk_descriptor descriptor;
} pk_feature;

/** Images of one moment, all of one size and aligned pixel by pixel. The caller owns them. */
typedef struct {
    pk_image intensity;
    pk_depth_image depth;   /**< A pixel that is not a positive finite number is a hole. */
    const float *amplitude; /**< Of a ToF camera's signal, in the intensity's levels; or null. */
} pk_camera_frame;

typedef struct {
    pk_feature_kind kind;
    bool radial_depth; /**< The depth image holds distances along each ray, as a ToF camera's. */
    pk_camera camera;
    size_t width, height;  /**< Of every image: 48 to 4096 pixels. */
    size_t max_features;   /**< In one frame: 1 to 10000. */
    double pixel_sigma_px; /**< Of a feature's place in the image, at the finest scale. */

    /** Without an amplitude image, a reading at a distance d has the noise a + b d^2. */
    double depth_sigma_m;        /**< a */
    double depth_sigma_m_per_m2; /**< b */

    /** With one, L / sqrt(8) * sqrt(I) / (2 A), the intensity I and amplitude A in electrons. */
    double unambiguous_range_m; /**< L */
    double electrons_per_level; /**< Of the intensity and amplitude images. */

    double max_range_sigma_m; /**< The accuracy filter drops a feature at a noisier reading. */
} pk_extractor_config;

/** What became of the points that the detector found in a frame. */
typedef struct {
    const pk_feature *features; /**< The best first. The extractor's, until its next call. */
    size_t count;
    size_t without_depth; /**< Dropped at a hole. */
    size_t at_depth_edge; /**< Dropped at mixed pixels, or where one thing hides another. */
    size_t inaccurate;    /**< Dropped as too noisy, or as beyond the unambiguous range. */
} pk_extraction;

/** Finds features in frames. An instance serves one thread at a time. */
typedef struct pk_extractor pk_extractor;

/** Whether this build of the library can extract features of the kind. */
bool pk_feature_kind_available(pk_feature_kind kind);

pk_extractor_config pk_extractor_defaults(pk_camera camera, size_t width, size_t height);

/** A kind that is not available is an invalid argument. */
pk_status pk_extractor_create(const pk_extractor_config *config, pk_extractor **extractor);

/** A frame without any feature is no error. */
pk_status pk_extractor_run(pk_extractor *extractor, const pk_camera_frame *frame,
                           pk_extraction *extraction);

/** Accepts NULL. */
void pk_extractor_destroy(pk_extractor *extractor);

#ifdef __cplusplus
}
#endif
