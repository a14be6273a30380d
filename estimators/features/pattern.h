/** The binary descriptor. Saved maps hold its bits, so it must never change. */
#pragma once

#include "features/plane.h"

#include <posekeel/features.h>

enum {
    PK_PATTERN_POINTS = 64 /**< One for each bit of a word. */
};

/** Points around a corner, on a sunflower's spiral that thins towards its rim. */
typedef struct {
    float x[PK_PATTERN_POINTS], y[PK_PATTERN_POINTS];
} pk_pattern;

pk_pattern pk_pattern_make(void);

/** `fine` and `coarse` are one image, blurred by about 1 and 2 pixels. */
pk_binary_descriptor pk_pattern_describe(const pk_pattern *pattern, pk_plane fine, pk_plane coarse,
                                         float x, float y);
