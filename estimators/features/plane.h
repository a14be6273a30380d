/** Images of floats, and the few filters that the detectors need. */
#pragma once

#include <stddef.h>

typedef struct {
    int width, height;
    float *values; /**< Row after row. */
} pk_plane;

static inline float *pk_plane_row(pk_plane plane, int y)
{
    return plane.values + (ptrdiff_t)y * plane.width;
}

/** The nearest place on an axis of `size` pixels that has a pixel on either side. */
static inline float pk_plane_inside(float place, int size)
{
    const float last = (float)size - 1.001F;
    place = place > 0 ? place : 0;
    return place < last ? place : last;
}

/** Bilinear. Beyond the border, the border's value. */
static inline float pk_plane_sample(pk_plane plane, float x, float y)
{
    x = pk_plane_inside(x, plane.width);
    y = pk_plane_inside(y, plane.height);
    const float right = x - (float)(int)x;
    const float down = y - (float)(int)y;

    const float *above = pk_plane_row(plane, (int)y) + (int)x;
    const float *below = above + plane.width;
    const float top = above[0] + right * (above[1] - above[0]);
    const float bottom = below[0] + right * (below[1] - below[0]);
    return top + down * (bottom - top);
}

/** The floats of scratch that the filters below need for a source of this width. */
size_t pk_plane_scratch_size(int width);

/** Binomial over 5 x 5 taps that lie `spacing` (1 or 2) apart: a Gaussian with that sigma. */
void pk_plane_blur(pk_plane source, int spacing, float *scratch, pk_plane blurred);

/** Pixel (x, y) of the result is the source at (x, y) * factor. */
void pk_plane_shrink(pk_plane source, float factor, float *scratch, pk_plane shrunk);
