#include "harness/scenario/bundled.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

static int compare_names(const void *first, const void *second)
{
    return strcmp(*(char *const *)first, *(char *const *)second);
}

name_list bundled_names(void)
{
    name_list names = {0};
    DIR *folder = opendir(POSEKEEL_SCENARIO_FOLDER);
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
    return format_text("%s/%s.json", POSEKEEL_SCENARIO_FOLDER, name);
}
