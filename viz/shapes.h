/** The inside of a draw list, for its back ends. */
#pragma once

#include "support/memory.h"
#include "viz/draw.h"

typedef enum {
    SHAPE_POLYLINE,
    SHAPE_POLYGON,
    SHAPE_DISC,
    SHAPE_TEXT,
    SHAPE_BITMAP,
    SHAPE_CLIP
} shape_kind;

typedef struct {
    shape_kind kind;
    size_t first_point; /**< A disc has its centre here, and text its anchor. */
    size_t point_count;
    colour fill;
    draw_pen pen;
    double radius;
    char *text;
    text_style style;
    draw_rect area;  /**< Of a clip or a bitmap. */
    bitmap *picture; /**< One allocation with its bytes. */
} shape;

struct draw_list {
    draw_rect bounds;
    LIST(shape) shapes;
    LIST(pk_vec2) points;
};

/** From the middle of a line of digits down to their baseline, in font sizes. */
#define TEXT_BASELINE_DROP 0.36
