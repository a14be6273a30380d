/** DejaVu Sans, found on this system and opened at each size that is asked for. */
#pragma once

#include "support/failure.h"
#include "support/memory.h"

#include <SDL_ttf.h>

typedef struct {
    int size;
    bool bold;
    TTF_Font *font;
} open_font;

typedef struct {
    char *regular_path;
    char *bold_path;
    LIST(open_font) opened;
} font_set;

/** Close the set afterwards only if this succeeds. */
bool fonts_open(font_set *fonts, failure *why);
void fonts_close(font_set *fonts);

/** Null if the font does not come in this size. */
TTF_Font *fonts_get(font_set *fonts, int size, bool bold);
