#include "harness/view/frames.h"

#include "support/memory.h"
#include "support/output.h"

#include <stdlib.h>
#include <unistd.h>

static char *frame_path(const char *folder, size_t number)
{
    return format_text("%s/frame-%06zu.png", folder, number);
}

bool frames_begin(frame_series *frames, const char *folder, failure *why)
{
    char *first = frame_path(folder, 1);
    const bool is_taken = access(first, F_OK) == 0;
    free(first);
    if (is_taken) {
        return FAIL(why, "%s: it already holds frames; delete them, or choose another folder",
                    folder);
    }
    if (!make_folder(folder, why)) {
        return false;
    }

    *frames = (frame_series){.folder = copy_text(folder)};
    return true;
}

bool frames_begin_in_new_folder(frame_series *frames, failure *why)
{
    char *folder = NULL;
    for (size_t number = 1; folder == NULL || access(folder, F_OK) == 0; number++) {
        free(folder);
        folder = format_text("frames-%zu", number);
    }

    const bool begun = frames_begin(frames, folder, why);
    free(folder);
    return begun;
}

bool frames_add(frame_series *frames, const SDL_Surface *picture, failure *why)
{
    char *path = frame_path(frames->folder, frames->count + 1);
    const bool written = write_png(picture, path, why);
    free(path);

    frames->count += written ? 1 : 0;
    return written;
}

void frames_end(frame_series *frames)
{
    if (frames->folder != NULL) {
        printf("Wrote %zu frame%s to %s\n", frames->count, frames->count == 1 ? "" : "s",
               frames->folder);
        fflush(stdout);
    }
    free(frames->folder);
    *frames = (frame_series){0};
}
