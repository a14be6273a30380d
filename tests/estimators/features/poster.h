/** A flat poster of overlapping rectangles, photographed square on, with exact geometry. */
#pragma once

#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <posekeel/features.h>

enum {
    SIDE = 204,
    PIXELS = SIDE * SIDE,
    POSTER_SIDE = 1024, /**< In texels, three to a pixel at a zoom of 1. */
    MOST_FOUND = 300,
};

static const pk_camera CAMERA = {.fx = 280, .fy = 280, .cx = 101.5, .cy = 101.5};

typedef struct {
    double roll_rad, zoom;
    double left_gain, right_gain; /**< Of the light, which changes evenly between the two sides. */
    double smear_pixels;          /**< Motion blur along the rows. */
    double noise_levels;
} view;

static const view PLAIN = {.zoom = 1, .left_gain = 1, .right_gain = 1, .noise_levels = 1};

typedef struct {
    uint8_t grey[PIXELS];
    float metres[PIXELS];
    float amplitude[PIXELS];
} photo;

typedef struct {
    pk_feature features[MOST_FOUND];
    pk_extraction counts;
} found;

static inline const uint8_t *poster(void)
{
    static uint8_t texels[POSTER_SIDE * POSTER_SIDE];
    if (texels[0] != 0) {
        return texels;
    }

    pk_random random = pk_random_seeded(1);
    for (int rectangle = 0; rectangle < 2500; rectangle++) {
        const size_t left = pk_random_index(&random, POSTER_SIDE);
        const size_t top = pk_random_index(&random, POSTER_SIDE);
        const size_t width = 15 + pk_random_index(&random, 60);
        const size_t height = 15 + pk_random_index(&random, 60);
        const uint8_t level = (uint8_t)(30 + pk_random_index(&random, 190));
        for (size_t y = top; y < top + height; y++) {
            for (size_t x = left; x < left + width; x++) {
                texels[y % POSTER_SIDE * POSTER_SIDE + x % POSTER_SIDE] = level;
            }
        }
    }
    texels[0] = 1;
    return texels;
}

/** Where a pixel of the view lies in the plain view. */
static inline pk_vec2 plain_pixel(view from, pk_vec2 pixel)
{
    const pk_vec2 turn = pk_vec2_scale(pk_vec2_direction(from.roll_rad), 1 / from.zoom);
    const pk_vec2 offset = {pixel.x - CAMERA.cx, pixel.y - CAMERA.cy};
    return (pk_vec2){CAMERA.cx + turn.x * offset.x - turn.y * offset.y,
                     CAMERA.cy + turn.y * offset.x + turn.x * offset.y};
}

/** The poster is 2 m away at a zoom of 1. The depth has no noise. */
static inline void take_photo(view from, uint64_t seed, photo *taken)
{
    const uint8_t *texels = poster();
    pk_random random = pk_random_seeded(seed);
    const pk_vec2 origin = plain_pixel(from, (pk_vec2){0, 0});
    const pk_vec2 right = pk_vec2_subtract(plain_pixel(from, (pk_vec2){1, 0}), origin);

    for (int i = 0; i < PIXELS; i++) {
        const int column = i % SIDE;
        const int row = i / SIDE;
        double sum = 0;
        for (int down = -1; down <= 1; down++) {
            for (int across = -1; across <= 1; across++) {
                const double x = column + across * (1 + from.smear_pixels) / 3;
                const double y = row + down / 3.0;
                const size_t u = (size_t)(206 + 3 * (origin.x + right.x * x - right.y * y));
                const size_t v = (size_t)(206 + 3 * (origin.y + right.y * x + right.x * y));
                sum += texels[v * POSTER_SIDE + u];
            }
        }

        const double gain = from.left_gain + (from.right_gain - from.left_gain) * column / SIDE;
        const double level = gain * sum / 9 + pk_random_normal(&random, from.noise_levels);
        taken->grey[i] = (uint8_t)pk_clamp(level + 0.5, 0, 255);
        taken->metres[i] = (float)(2 / from.zoom);
    }
}

static inline pk_camera_frame frame_of(const photo *taken)
{
    return (pk_camera_frame){.intensity = {SIDE, SIDE, taken->grey},
                             .depth = {SIDE, SIDE, taken->metres}};
}

static inline pk_status extract(const pk_extractor_config *config, pk_camera_frame frame,
                                found *result)
{
    pk_extractor *extractor = NULL;
    pk_status status = pk_extractor_create(config, &extractor);
    result->counts = (pk_extraction){0};
    if (status == PK_OK) {
        status = pk_extractor_run(extractor, &frame, &result->counts);
    }
    for (size_t i = 0; i < result->counts.count; i++) {
        result->features[i] = result->counts.features[i];
    }
    pk_extractor_destroy(extractor);
    return status;
}
