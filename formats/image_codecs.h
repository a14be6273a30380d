/** The decoders behind image.h. Each reads from the start of an open file. */
#pragma once

#include "formats/image.h"

#include <stdio.h>

typedef struct {
    size_t width, height;
    uint8_t *bytes; /**< The caller frees them, also after a failure. */
} decoded_image;

/** Checks the size against the limits, and allocates the pixels. */
bool decoded_image_reserve(decoded_image *image, size_t width, size_t height, size_t pixel_bytes,
                           failure *why);

/** A byte a pixel. */
bool decode_png_grey(FILE *file, decoded_image *image, failure *why);
bool decode_jpeg_grey(FILE *file, decoded_image *image, failure *why);

/** Two bytes a pixel, the high one first. */
bool decode_png_depth(FILE *file, decoded_image *image, failure *why);
