#include "harness/view/viewer.h"

#include "harness/presentation.h"
#include "math/scalar.h"
#include "math/vector.h"

#include <stdlib.h>

static const double STEP_S = 0.1;
static const double LEAP_S = 5;
static const double SLOWEST_SPEED = 1.0 / 16;
static const double FASTEST_SPEED = 256;
static const double PAN_PIXELS = 60;
static const double OCTAVES_PER_NOTCH = 1.0 / 3;
static const double RADIANS_PER_PIXEL = 0.008;

const control_help VIEWER_CONTROLS[] = {
    {"Space", "pause or play"},
    {".  or  N", "step 0.1 s forward"},
    {",  or  B", "step 0.1 s back"},
    {">  <", "leap 5 s forward, back"},
    {"]  [", "faster, slower"},
    {"R", "restart"},
    {"1 to 9", "hide or show an estimator"},
    {"0", "show every estimator"},
    {"V", "start or stop recording"},
    {"Arrows, drag", "pan"},
    {"+  -, wheel", "zoom"},
    {"F", "fit everything"},
    {"H  or  ?", "show or hide this help"},
    {"Q  or  Esc", "quit"},
    {0},
};

bool viewer_open(viewer *view, const scenario *plan, size_t trial_index, failure *why)
{
    trial *running = trial_open(plan, trial_index, why);
    if (running == NULL) {
        return false;
    }
    *view = (viewer){.running = running, .clock = running->source.start, .speed = 1};
    view->hidden = allocate(running->estimator_count, sizeof *view->hidden);
    return true;
}

void viewer_close(viewer *view)
{
    trial_close(view->running);
    free(view->hidden);
}

/** Forward or back, but not beyond the trial. */
static void move_clock(viewer *view, double duration_s)
{
    const source *stream = &view->running->source;
    if (duration_s >= to_seconds(stream->end - view->clock)) {
        view->clock = stream->end;
    } else if (duration_s <= to_seconds(stream->start - view->clock)) {
        view->clock = stream->start;
    } else {
        view->clock += from_seconds(duration_s);
    }
    view->went_back |= duration_s < 0;
}

bool viewer_catch_up(viewer *view, failure *why)
{
    if (view->went_back) {
        trial *fresh = trial_open(view->running->plan, view->running->index, why);
        if (fresh == NULL) {
            return false;
        }
        trial_close(view->running);
        view->running = fresh;
        view->went_back = false;
    }

    trial *running = view->running;
    const bool reaches_end = view->clock == running->source.end;
    while (!running->finished && (reaches_end || running->latest.stamp < view->clock)) {
        if (trial_step(running, why) == SOURCE_FAILED) {
            return false;
        }
    }
    return true;
}

bool viewer_advance(viewer *view, double duration_s, failure *why)
{
    move_clock(view, duration_s);
    return viewer_catch_up(view, why);
}

bool viewer_toggle_estimator(viewer *view, size_t which)
{
    for (size_t other = 0; other < view->running->estimator_count; other++) {
        if (other != which && !view->hidden[other]) {
            view->hidden[which] = !view->hidden[which];
            return true;
        }
    }
    return false;
}

static void handle_digit(viewer *view, size_t digit)
{
    const size_t count = view->running->estimator_count;
    if (digit == 0) {
        memset(view->hidden, 0, count * sizeof *view->hidden);
    } else if (digit <= count) {
        viewer_toggle_estimator(view, digit - 1);
    }
}

static void step(viewer *view, double duration_s)
{
    view->paused = true;
    move_clock(view, duration_s);
}

static void pan(viewer *view, double right, double down)
{
    view->eye.pan_pixels = pk_vec2_add(view->eye.pan_pixels, (pk_vec2){right, down});
}

static void zoom(viewer *view, pk_vec2 pixel, double notches)
{
    viewpoint_zoom(&view->eye, pk_vec2_subtract(pixel, view->scene_middle),
                   notches * OCTAVES_PER_NOTCH);
}

static void move_pointer(viewer *view, const SDL_MouseMotionEvent *motion)
{
    view->pointer = (pk_vec2){motion->x, motion->y};

    if (motion->state == SDL_BUTTON_LMASK && view->running->plan->task->presentation->orbits) {
        pk_vec2 *orbit = &view->eye.orbit;
        orbit->x -= motion->xrel * RADIANS_PER_PIXEL;
        orbit->y = pk_clamp(orbit->y + motion->yrel * RADIANS_PER_PIXEL, -PK_PI / 2, PK_PI / 2);
    } else if (motion->state != 0) {
        pan(view, motion->xrel, motion->yrel);
    }
}

static void handle_time_character(viewer *view, int character)
{
    switch (character) {
    case ' ':
        view->paused = !view->paused;
        break;
    case '.':
    case 'n':
        step(view, STEP_S);
        break;
    case ',':
    case 'b':
        step(view, -STEP_S);
        break;
    case '>':
        move_clock(view, LEAP_S);
        break;
    case '<':
        move_clock(view, -LEAP_S);
        break;
    case ']':
        view->speed = fmin(view->speed * 2, FASTEST_SPEED);
        break;
    case '[':
        view->speed = fmax(view->speed / 2, SLOWEST_SPEED);
        break;
    case 'r':
        move_clock(view, -INFINITY);
        break;
    default:
        break;
    }
}

/** Characters are taken as text, not as keys, so that they work on any keyboard layout. */
static void handle_character(viewer *view, int character)
{
    if (SDL_isdigit(character)) {
        handle_digit(view, (size_t)(character - '0'));
        return;
    }

    switch (character) {
    case 'v':
        view->wants_to_record = !view->wants_to_record;
        break;
    case '+':
    case '=':
        zoom(view, view->scene_middle, 1);
        break;
    case '-':
        zoom(view, view->scene_middle, -1);
        break;
    case 'f':
        view->eye = (viewpoint){0};
        break;
    case 'h':
    case '?':
        view->shows_help = !view->shows_help;
        break;
    case 'q':
        view->wants_to_quit = true;
        break;
    default:
        handle_time_character(view, character);
        break;
    }
}

static void handle_key(viewer *view, SDL_Keycode key)
{
    switch (key) {
    case SDLK_LEFT:
        pan(view, PAN_PIXELS, 0);
        break;
    case SDLK_RIGHT:
        pan(view, -PAN_PIXELS, 0);
        break;
    case SDLK_UP:
        pan(view, 0, PAN_PIXELS);
        break;
    case SDLK_DOWN:
        pan(view, 0, -PAN_PIXELS);
        break;
    case SDLK_ESCAPE:
        view->wants_to_quit = !view->shows_help;
        view->shows_help = false;
        break;
    default:
        break;
    }
}

void viewer_handle(viewer *view, const SDL_Event *event)
{
    switch (event->type) {
    case SDL_TEXTINPUT:
        handle_character(view, SDL_tolower((unsigned char)event->text.text[0]));
        break;
    case SDL_KEYDOWN:
        handle_key(view, event->key.keysym.sym);
        break;
    case SDL_MOUSEMOTION:
        move_pointer(view, &event->motion);
        break;
    case SDL_MOUSEWHEEL:
        zoom(view, view->pointer, event->wheel.preciseY);
        break;
    case SDL_QUIT:
        view->wants_to_quit = true;
        break;
    default:
        break;
    }
}
