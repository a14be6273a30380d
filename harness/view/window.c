#include "harness/view/window.h"

#include <SDL.h>

enum {
    LEAST_WIDTH = 720,
    LEAST_HEIGHT = 480,
    FRAME_MILLISECONDS = 16
};

/** After a stall the trial falls behind, so that the window still answers. */
static const double LONGEST_FRAME_S = 0.1;

/** With no display SDL falls back on a driver that shows nothing; a user may still ask for one. */
static bool start_video(failure *why)
{
    const bool started = SDL_Init(SDL_INIT_VIDEO) == 0;
    const char *driver = started ? SDL_GetCurrentVideoDriver() : "";
    const bool is_invisible = strcmp(driver, "offscreen") == 0 || strcmp(driver, "dummy") == 0;
    if (started && (!is_invisible || SDL_getenv("SDL_VIDEODRIVER") != NULL)) {
        return true;
    }
    return FAIL(why, "there is no display to open a window on.\n  Run this on a desktop or with "
                     "ssh -X, or add --screenshot FILE.png, which needs none.");
}

static bool show_frame(SDL_Window *window, viewer *view, canvas *painter, failure *why)
{
    SDL_Surface *screen = SDL_GetWindowSurface(window);
    if (screen == NULL) {
        return FAIL(why, "cannot draw in the window: %s", SDL_GetError());
    }

    // On a dense display the surface has more pixels than the window has points.
    int width = 0;
    int height = 0;
    SDL_GetWindowSize(window, &width, &height);
    draw_list *picture = viewer_draw(view, width, height);
    SDL_BlitSurface(canvas_paint(painter, picture, (double)screen->w / width), NULL, screen, NULL);
    draw_list_destroy(picture);

    SDL_UpdateWindowSurface(window);
    return true;
}

static bool is_playing(const viewer *view)
{
    return !view->paused && !view->running->finished;
}

static bool run_frames(SDL_Window *window, viewer *view, canvas *painter, failure *why)
{
    while (!view->wants_to_quit) {
        const uint64_t start = SDL_GetTicks64();
        if (!show_frame(window, view, painter, why)) {
            return false;
        }

        if (is_playing(view)) {
            const uint64_t spent = SDL_GetTicks64() - start;
            SDL_Delay(spent < FRAME_MILLISECONDS ? (uint32_t)(FRAME_MILLISECONDS - spent) : 0);

            const double frame_s = (double)(SDL_GetTicks64() - start) / 1000;
            if (!viewer_advance(view, view->speed * fmin(frame_s, LONGEST_FRAME_S), why)) {
                return false;
            }
        } else {
            SDL_WaitEvent(NULL); // A still picture costs nothing.
        }

        for (SDL_Event event; SDL_PollEvent(&event);) {
            if (!viewer_handle(view, &event, why)) {
                return false;
            }
        }
    }
    return true;
}

static bool open_and_run(viewer *view, canvas *painter, failure *why)
{
    char *title = format_text("%s - Posekeel", view->running->plan->name);
    SDL_Window *window =
        SDL_CreateWindow(title, SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, VIEWER_WIDTH,
                         VIEWER_HEIGHT, SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    free(title);
    if (window == NULL) {
        return FAIL(why, "cannot open a window: %s", SDL_GetError());
    }

    SDL_SetWindowMinimumSize(window, LEAST_WIDTH, LEAST_HEIGHT);
    const bool ran = run_frames(window, view, painter, why);
    SDL_DestroyWindow(window);
    return ran;
}

bool window_show(viewer *view, canvas *painter, failure *why)
{
    // The picture is already in memory, so X11 can take it without loading OpenGL.
    const bool started = start_video(why);
    if (started && strcmp(SDL_GetCurrentVideoDriver(), "x11") == 0) {
        SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
    }

    const bool shown = started && open_and_run(view, painter, why);
    SDL_Quit();
    return shown;
}
