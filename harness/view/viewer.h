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
    bool wants_to_record;
    bool wants_to_quit;
    bool went_back; /**< The clock is earlier than the trial, until viewer_catch_up(). */
    bool *hidden;   /**< For each estimator. A hidden one still runs. */

    viewpoint eye;
    pk_vec2 scene_middle; /**< In the window, as it was last drawn. */
    pk_vec2 pointer;      /**< Where the mouse is. */
} viewer;

/** Close the viewer afterwards only if this succeeds. */
bool viewer_open(viewer *view, const scenario *plan, size_t trial_index, failure *why);
void viewer_close(viewer *view);

/** Moves the trial on by this much of its own time. False if its source failed. */
bool viewer_advance(viewer *view, double duration_s, failure *why);

/** Hides an estimator, or shows it again. False if it is the last one shown, which stays. */
bool viewer_toggle_estimator(viewer *view, size_t which);

/** Obeys a key or the mouse. Call viewer_catch_up() before drawing. */
void viewer_handle(viewer *view, const SDL_Event *event);

/**
 * Brings the trial to the clock. Estimators cannot run backwards, so an earlier moment is reached
 * by running the trial again from its start. False if the trial failed.
 */
bool viewer_catch_up(viewer *view, failure *why);

/** A new picture of the whole window. */
draw_list *viewer_draw(viewer *view, double width, double height);

/** Adds to that picture the sign that frames are being recorded. */
void viewer_draw_recording_sign(draw_list *list, size_t frame_count);

typedef struct {
    const char *keys;
    const char *effect;
} control_help;

/** Ends with {0}. */
extern const control_help VIEWER_CONTROLS[];
