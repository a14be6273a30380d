#include "harness/scenario/bundled.h"

#include <dirent.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>

/** From the program's folder: for a built command, an installed one, and a built test. */
static const char *const PLACES[] = {"bundled-scenarios", POSEKEEL_INSTALLED_SCENARIOS,
                                     "../bundled-scenarios"};

char *bundled_folder(void)
{
    char *program = realpath("/proc/self/exe", NULL);
    const char *program_folder = program == NULL ? "." : dirname(program);

    char *found = NULL;
    for (size_t i = 0; i < sizeof PLACES / sizeof *PLACES && found == NULL; i++) {
        char *place = format_text("%s/%s", program_folder, PLACES[i]);
        found = realpath(place, NULL);
        free(place);
    }
    if (found == NULL) {
        found = format_text("%s/%s", program_folder, POSEKEEL_INSTALLED_SCENARIOS);
    }

    free(program);
    return found;
}

static int compare_names(const void *first, const void *second)
{
    return strcmp(*(char *const *)first, *(char *const *)second);
}

name_list bundled_names(void)
{
    name_list names = {0};
    char *path = bundled_folder();
    DIR *folder = opendir(path);
    free(path);
    if (folder == NULL) {
        return names;
    }

    for (const struct dirent *entry = readdir(folder); entry != NULL; entry = readdir(folder)) {
        const char *ending = strrchr(entry->d_name, '.');
        if (ending != NULL && strcmp(ending, ".json") == 0) {
            LIST_APPEND(&names, format_text("%.*s", (int)(ending - entry->d_name), entry->d_name));
        }
    }
    closedir(folder);

    if (names.count > 1) {
        qsort(names.items, names.count, sizeof *names.items, compare_names);
    }
    return names;
}

void name_list_release(name_list *names)
{
    for (size_t i = 0; i < names->count; i++) {
        free(names->items[i]);
    }
    free(names->items);
}

char *bundled_path(const char *name)
{
    char *folder = bundled_folder();
    char *path = format_text("%s/%s.json", folder, name);
    free(folder);
    return path;
}
