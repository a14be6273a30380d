/**
 * Anti-aliased shapes, which SDL2 does not draw. Each shape is first a mask of how much of every
 * pixel it covers, and is then blended once, so a translucent line is even where it meets itself.
 */
#pragma once

#include "viz/draw.h"

/** The columns of one row from `first` up to, but not including, `end`. */
typedef struct {
    int first, end;
} pixel_span;

typedef struct {
    int width, height;
    uint32_t *pixels; /**< 0x00RRGGBB, row by row. */
    pixel_span clip_x, clip_y;

    float *mask;         /**< Zero between shapes. Its rows are two longer than the picture's. */
    pixel_span *touched; /**< For each row, where the mask is in use. */
} raster;

raster raster_create(int width, int height);
void raster_destroy(raster *image);

/** Makes the whole picture white, and lifts the clip. */
void raster_clear(raster *image);
void raster_clip(raster *image, draw_rect area);

/** Fills what the outline winds round. */
void raster_fill(raster *image, size_t count, const pk_vec2 *points, colour paint);

/** A line with round ends and joins. Two equal points give a disc. */
void raster_stroke(raster *image, size_t count, const pk_vec2 *points, draw_pen pen);

/** Stretches the picture over the area. */
void raster_bitmap(raster *image, bitmap picture, draw_rect area);
