/** A key to the lines, areas and dots of a picture. */
#pragma once

#include "viz/draw.h"

typedef enum {
    LEGEND_LINE,
    LEGEND_AREA,
    LEGEND_DOT
} legend_symbol;

typedef struct {
    const char *name;
    legend_symbol symbol;
    draw_pen pen; /**< An area or a dot uses only the colour. */
} legend_entry;

/** The height that the entries take when they are set in rows of this width. */
double legend_height(size_t count, const legend_entry *entries, double width);

/** Sets the entries in rows, from the top left corner of the area. */
void legend_draw(draw_list *list, draw_rect area, size_t count, const legend_entry *entries);
