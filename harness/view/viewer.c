#include "harness/view/viewer.h"

#include "harness/presentation.h"
#include "math/scalar.h"
#include "math/vector.h"

static const double STEP_S = 0.1;
static const double SLOWEST_SPEED = 1.0 / 16;
static const double FASTEST_SPEED = 256;
static const double PAN_PIXELS = 60;
static const double OCTAVES_PER_NOTCH = 1.0 / 3;
static const double RADIANS_PER_PIXEL = 0.008;

const control_help VIEWER_CONTROLS[] = {
    {"Space", "pause or play"}, {".  or  N", "step 0.1 s"},
    {"]  [", "faster, slower"}, {"R", "restart"},
    {"Arrows, drag", "pan"},    {"+  -, wheel", "zoom"},
    {"F", "fit everything"},    {"H  or  ?", "show or hide this help"},
    {"Q  or  Esc", "quit"},     {0},
};

bool viewer_open(viewer *view, const scenario *plan, size_t trial_index, failure *why)
{
    trial *running = trial_open(plan, trial_index, why);
    if (running == NULL) {
        return false;
    }
    *view = (viewer){.running = running, .clock = running->source.start, .speed = 1};
    return true;
}

void viewer_close(viewer *view)
{
    trial_close(view->running);
}

bool viewer_advance(viewer *view, double duration_s, failure *why)
{
    trial *running = view->running;
    const nanoseconds end = running->source.end;
    const bool reaches_end = duration_s >= to_seconds(end - view->clock);
    view->clock = reaches_end ? end : view->clock + from_seconds(duration_s);

    while (!running->finished && (reaches_end || running->latest.stamp < view->clock)) {
        if (trial_step(running, why) == SOURCE_FAILED) {
            return false;
        }
    }
    return true;
}

static bool restart(viewer *view, failure *why)
{
    trial *fresh = trial_open(view->running->plan, view->running->index, why);
    if (fresh == NULL) {
        return false;
    }
    trial_close(view->running);
    view->running = fresh;
    view->clock = fresh->source.start;
    return true;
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

/** Characters are taken as text, not as keys, so that they work on any keyboard layout. */
static bool handle_character(viewer *view, char character, failure *why)
{
    switch (SDL_tolower(character)) {
    case ' ':
        view->paused = !view->paused;
        break;
    case '.':
    case 'n':
        view->paused = true;
        return viewer_advance(view, STEP_S, why);
    case ']':
        view->speed = fmin(view->speed * 2, FASTEST_SPEED);
        break;
    case '[':
        view->speed = fmax(view->speed / 2, SLOWEST_SPEED);
        break;
    case 'r':
        return restart(view, why);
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
        break;
    }
    return true;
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

bool viewer_handle(viewer *view, const SDL_Event *event, failure *why)
{
    switch (event->type) {
    case SDL_TEXTINPUT:
        return handle_character(view, event->text.text[0], why);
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
    return true;
}
