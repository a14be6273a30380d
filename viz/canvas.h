/** The SDL2 back end of a draw list. It paints into memory, so it needs no display. */
#pragma once

#include "support/failure.h"
#include "viz/draw.h"

#include <SDL_surface.h>

typedef struct canvas canvas;

/** Null if the fonts cannot be found. POSEKEEL_FONT names a TrueType file to use instead. */
canvas *canvas_create(failure *why);
void canvas_destroy(canvas *painter);

/**
 * Paints the list on white, with `scale` pixels to each of the list's. The picture belongs to the
 * canvas, and lasts until it paints again.
 */
SDL_Surface *canvas_paint(canvas *painter, const draw_list *list, double scale);

/** Writes a picture that canvas_paint() made as a PNG file. */
bool write_png(const SDL_Surface *picture, const char *path, failure *why);
