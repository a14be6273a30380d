#include "formats/table_folder.h"

#include "formats/text.h"
#include "support/failure.h"
#include "support/memory.h"
#include "support/suggest.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum {
    LETTERS_FOR_EACH_SLIP = 6 /* One slip in "map.csv", and two in "odometry.csv". */
};

static bool ends_in(const char *name, const char *ending)
{
    const size_t length = strlen(name);
    return length >= strlen(ending) && strcasecmp(name + length - strlen(ending), ending) == 0;
}

/* Other endings are no slips: "truth.tum" lies beside "truth.csv", and "truth.csv~" is a backup. */
static bool is_near_miss(const char *found, const char *wanted)
{
    char *plain = copy_text(found);
    if (ends_in(plain, ".gz")) {
        *strrchr(plain, '.') = '\0';
    }

    suggestion match = suggestion_for(plain);
    suggestion_offer(&match, wanted);
    const bool is_near = ends_in(plain, ".csv") && match.nearest != NULL &&
                         match.distance <= strlen(wanted) / LETTERS_FOR_EACH_SLIP;
    free(plain);
    return is_near;
}

char *table_folder_find(const char *folder, const char *name)
{
    char *path = text_find(folder, name);
    DIR *listing = access(path, F_OK) == 0 ? NULL : opendir(folder);
    if (listing == NULL) {
        return path;
    }

    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        if (strcmp(entry->d_name, name) != 0 && is_near_miss(entry->d_name, name)) {
            warn_user("%s/%s: not read; did you mean \"%s\"?", folder, entry->d_name, name);
        }
    }
    closedir(listing);
    return path;
}
