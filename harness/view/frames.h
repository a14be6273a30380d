/** Numbered PNG files in a folder, from which other tools make a film. */
#pragma once

#include "viz/canvas.h"

typedef struct {
    char *folder; /**< Null unless frames are being recorded. */
    size_t count;
} frame_series;

/** Makes the folder. One that already holds frames is refused, so that two films never mix. */
bool frames_begin(frame_series *frames, const char *folder, failure *why);

/** Begins in the first of frames-1, frames-2 and so on that does not exist. */
bool frames_begin_in_new_folder(frame_series *frames, failure *why);

bool frames_add(frame_series *frames, const SDL_Surface *picture, failure *why);

/** Tells the user where the frames are. Does nothing if none are being recorded. */
void frames_end(frame_series *frames);
