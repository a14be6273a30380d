/** What the live view shows and how its controls change that. It needs no window. */
#pragma once

#include "harness/run/trial.h"
#include "viz/draw.h"
#include "viz/viewpoint.h"

#include <SDL_events.h>

/** The size of a new window, and of a screenshot. */
enum {
    VIEWER_WIDTH = 1280,
    VIEWER_HEIGHT = 800
};

typedef struct {
    trial *running;
    nanoseconds clock; /**< The moment shown; measurements up to it have been fed. */
    double speed;      /**< Seconds of the trial to each real second. */
    bool paused;
    bool shows_help;
    bool wants_to_quit;

    viewpoint eye;
    pk_vec2 scene_middle; /**< In the window, as it was last drawn. */
    pk_vec2 pointer;      /**< Where the mouse is. */
} viewer;

/** Close the viewer afterwards only if this succeeds. */
bool viewer_open(viewer *view, const scenario *plan, size_t trial_index, failure *why);
void viewer_close(viewer *view);

/** Moves the trial on by this much of its own time. False if its source failed. */
bool viewer_advance(viewer *view, double duration_s, failure *why);

/** Obeys a key or the mouse. False if the trial failed. */
bool viewer_handle(viewer *view, const SDL_Event *event, failure *why);

/** A new picture of the whole window. */
draw_list *viewer_draw(viewer *view, double width, double height);

typedef struct {
    const char *keys;
    const char *effect;
} control_help;

/** Ends with {0}. */
extern const control_help VIEWER_CONTROLS[];
