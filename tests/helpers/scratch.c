#include "helpers/scratch.h"

#include "helpers/check.h"
#include "support/memory.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    OPEN_FOLDERS = 8
};

static char *folder;
static LIST(char *) strings;

static const char *keep(char *text)
{
    LIST_APPEND(&strings, text);
    return text;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name)
{
    if (folder == NULL) {
        const char *parent = getenv("TMPDIR");
        folder = format_text("%s/posekeel-test-XXXXXX", parent != NULL ? parent : "/tmp");
        assert_non_null(mkdtemp(folder));
        atexit(remove_folder);
    }
    return keep(format_text("%s/%s", folder, name));
}

const char *scratch_file(const char *name, const char *text)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *scratch_read(const char *path)
{
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    fseek(file, 0, SEEK_END);
    const size_t size = (size_t)ftell(file);
    rewind(file);

    char *text = allocate(size + 1, 1);
    assert_int_equal(fread(text, 1, size, file), size);
    fclose(file);
    return keep(text);
}
