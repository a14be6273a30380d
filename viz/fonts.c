#include "viz/fonts.h"

#include <glob.h>
#include <stdlib.h>

/** Distributions put the fonts at different depths below these. */
static const char FONT_FOLDERS[] =
    "{/usr/share/fonts,/usr/local/share/fonts,~/.local/share/fonts,~/.fonts,~/Library/Fonts}";

enum {
    TRIAL_SIZE = 12
};

/** The path of a font file, to be freed, or null. */
static char *find_font(const char *name)
{
    const char *chosen = getenv("POSEKEEL_FONT");
    if (chosen != NULL && *chosen != '\0') {
        return copy_text(chosen);
    }

    char *pattern = format_text("%s/{,*/,*/*/}%s", FONT_FOLDERS, name);
    glob_t found = {0};
    const bool exists = glob(pattern, GLOB_BRACE | GLOB_TILDE, NULL, &found) == 0;
    char *path = exists ? copy_text(found.gl_pathv[0]) : NULL;

    globfree(&found);
    free(pattern);
    return path;
}

bool fonts_open(font_set *fonts, failure *why)
{
    if (TTF_Init() != 0) {
        return FAIL(why, "cannot start SDL2_ttf: %s", TTF_GetError());
    }

    *fonts = (font_set){.regular_path = find_font("DejaVuSans.ttf"),
                        .bold_path = find_font("DejaVuSans-Bold.ttf")};
    if (fonts->regular_path != NULL && fonts_get(fonts, TRIAL_SIZE, false) != NULL) {
        return true;
    }

    failure_set(why,
                "cannot load the font %s.\n  Install DejaVu Sans (on Debian, fonts-dejavu-core), "
                "or set POSEKEEL_FONT to a TrueType file.",
                fonts->regular_path != NULL ? fonts->regular_path : "DejaVuSans.ttf");
    fonts_close(fonts);
    return false;
}

void fonts_close(font_set *fonts)
{
    for (size_t i = 0; i < fonts->opened.count; i++) {
        TTF_CloseFont(fonts->opened.items[i].font);
    }
    free(fonts->opened.items);
    free(fonts->regular_path);
    free(fonts->bold_path);
    TTF_Quit();
}

TTF_Font *fonts_get(font_set *fonts, int size, bool bold)
{
    for (size_t i = 0; i < fonts->opened.count; i++) {
        if (fonts->opened.items[i].size == size && fonts->opened.items[i].bold == bold) {
            return fonts->opened.items[i].font;
        }
    }

    const char *path = bold && fonts->bold_path != NULL ? fonts->bold_path : fonts->regular_path;
    TTF_Font *font = TTF_OpenFont(path, size);
    if (font != NULL) {
        TTF_SetFontHinting(font, TTF_HINTING_LIGHT_SUBPIXEL);
        LIST_APPEND(&fonts->opened, (open_font){size, bold, font});
    }
    return font;
}
