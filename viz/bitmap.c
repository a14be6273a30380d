#include "viz/bitmap.h"

#include "support/memory.h"

#include <png.h>

#include <stdlib.h>
#include <string.h>

/** The size after division by the least whole number that brings it within the limit. */
static size_t shrunk_size(size_t size, size_t most)
{
    return size / ((size + most - 1) / most);
}

/** The mean of the block of the picture that one pixel of the smaller copy stands for. */
static uint8_t block_mean(bitmap picture, const bitmap *copy, size_t column, size_t row,
                          size_t channel)
{
    const size_t left = column * picture.width / copy->width;
    const size_t right = (column + 1) * picture.width / copy->width;
    const size_t top = row * picture.height / copy->height;
    const size_t bottom = (row + 1) * picture.height / copy->height;

    size_t sum = 0;
    for (size_t y = top; y < bottom; y++) {
        for (size_t x = left; x < right; x++) {
            sum += picture.bytes[(y * picture.width + x) * picture.channels + channel];
        }
    }
    return (uint8_t)((double)sum / (double)((right - left) * (bottom - top)));
}

bitmap *bitmap_shrink(bitmap picture, size_t most_width, size_t most_height)
{
    const size_t width = shrunk_size(picture.width, most_width);
    const size_t height = shrunk_size(picture.height, most_height);
    bitmap *copy = allocate(1, sizeof *copy + width * height * picture.channels);
    uint8_t *bytes = (uint8_t *)(copy + 1);
    *copy = (bitmap){width, height, picture.channels, bytes};
    if (width == picture.width && height == picture.height) {
        memcpy(bytes, picture.bytes, width * height * picture.channels);
        return copy;
    }

    for (size_t row = 0; row < height; row++) {
        for (size_t column = 0; column < width; column++) {
            for (size_t channel = 0; channel < picture.channels; channel++) {
                *bytes++ = block_mean(picture, copy, column, row, channel);
            }
        }
    }
    return copy;
}

static void write_base64(FILE *stream, size_t count, const uint8_t *bytes)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

    // Three bytes make four digits of six bits; the last group is padded.
    for (size_t first = 0; first < count; first += 3) {
        uint32_t group = 0;
        for (size_t i = first; i < first + 3; i++) {
            group = group << 8 | (i < count ? bytes[i] : 0U);
        }
        for (size_t i = 0; i < 4; i++) {
            fputc(first + i <= count ? digits[group >> (18 - 6 * i) & 0x3F] : '=', stream);
        }
    }
}

void bitmap_write_base64_png(FILE *stream, bitmap picture)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)picture.width,
                       .height = (png_uint_32)picture.height,
                       .format = picture.channels == 1 ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    uint8_t *file = allocate(size, 1);

    if (png_image_write_to_memory(&image, file, &size, 0, picture.bytes, 0, NULL) != 0) {
        write_base64(stream, size, file);
    }
    free(file);
}
