/** The live view in an SDL2 window. */
#pragma once

#include "harness/view/viewer.h"
#include "viz/canvas.h"

/** Returns when the user closes the window. False if there is no display or the trial failed. */
bool window_show(viewer *view, canvas *painter, failure *why);
