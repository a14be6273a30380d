#include "harness/scenario/names.h"

#include "harness/scenario/bundled.h"
#include "support/suggest.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LONGEST_NAME = 200
};

char *scenario_file_for(const char *word, failure *why)
{
    struct stat found;
    const bool exists = stat(word, &found) == 0;
    const bool is_folder = exists && S_ISDIR(found.st_mode);
    char *path = is_folder ? format_text("%s/scenario.json", word) : copy_text(word);
    if (access(path, F_OK) == 0 || strchr(word, '/') != NULL) {
        return path;
    }
    free(path);

    path = NULL;
    name_list names = bundled_names();
    suggestion nearest = suggestion_for(word);
    for (size_t i = 0; i < names.count && path == NULL; i++) {
        suggestion_offer(&nearest, names.items[i]);
        path = strcmp(names.items[i], word) == 0 ? bundled_path(word) : NULL;
    }
    if (path == NULL) {
        failure_set(why, "%s: no such file or bundled scenario; %s", word,
                    nearest.nearest != NULL ? suggestion_text(&nearest) : "see posekeel list");
    }
    name_list_release(&names);
    return path;
}

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash == NULL ? path : slash + 1;
}

char *scenario_name_for(const char *path)
{
    const char *file = last_part(path);
    char *absolute = strcmp(file, "scenario.json") == 0 ? realpath(path, NULL) : NULL;
    if (absolute != NULL) {
        *strrchr(absolute, '/') = '\0';
        file = last_part(absolute);
    }

    file += strspn(file, ".");
    const char *ending = absolute == NULL ? strrchr(file, '.') : NULL;
    const size_t length = ending == NULL ? strlen(file) : (size_t)(ending - file);
    char *name = length == 0 ? copy_text("scenario") : format_text("%.*s", (int)length, file);
    free(absolute);
    return name;
}

bool check_folder_name(const document *file, const cJSON *name, failure *why)
{
    const char *text = name->valuestring;
    bool safe = text[0] != '\0' && text[0] != '.' && strlen(text) <= LONGEST_NAME;
    for (const char *letter = text; *letter != '\0'; letter++) {
        safe = safe && *letter != '/' && *letter != '\\' && (unsigned char)*letter >= ' ';
    }

    /* These would be mistaken for the files beside an estimator's folder. */
    static const char *const TAKEN_ENDINGS[] = {".json", ".csv", ".html", ".journal"};
    const char *ending = strrchr(text, '.');
    for (size_t i = 0; ending != NULL && i < COUNT_OF(TAKEN_ENDINGS); i++) {
        safe = safe && strcmp(ending, TAKEN_ENDINGS[i]) != 0;
    }

    return safe || FAIL_AT(file, name, why,
                           "the \"name\" \"%.60s\" cannot be a folder of results; use up to %d "
                           "characters with no slash, no leading dot and no file ending",
                           text, LONGEST_NAME);
}
