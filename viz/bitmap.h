/** What a draw list and its back ends do with a bitmap. */
#pragma once

#include "viz/draw.h"

#include <stdio.h>

/** A copy within these sizes, which are at least 1, made by averaging blocks. free() it. */
bitmap *bitmap_shrink(bitmap picture, size_t most_width, size_t most_height);

/** Writes the picture as a PNG file in the base 64 of RFC 4648. */
void bitmap_write_base64_png(FILE *stream, bitmap picture);
