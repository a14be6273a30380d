#include "support/output.h"

#include "support/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int make_one_folder(const char *path)
{
    struct stat found;
    if (mkdir(path, 0777) == 0) {
        return 0;
    }
    const int cause = errno;
    if (stat(path, &found) != 0) {
        return cause;
    }
    return S_ISDIR(found.st_mode) ? 0 : ENOTDIR;
}

bool make_folder(const char *path, failure *why)
{
    char *parent = copy_text(path);
    int cause = 0;
    for (char *end = parent; *end != '\0' && cause == 0; end++) {
        if (*end == '/' && end != parent) {
            *end = '\0';
            cause = make_one_folder(parent);
            *end = '/';
        }
    }
    free(parent);

    if (cause == 0) {
        cause = make_one_folder(path);
    }
    return cause == 0 || FAIL(why, "%s: cannot create the folder: %s", path, strerror(cause));
}

static void forget_paths(output_file *file)
{
    free(file->path);
    free(file->temporary_path);
    *file = (output_file){0};
}

bool output_open(output_file *file, const char *path, failure *why)
{
    /* A device, a pipe or a link such as /dev/stdout is written through, never replaced. */
    struct stat found;
    const bool in_place = lstat(path, &found) == 0 && !S_ISREG(found.st_mode);

    file->path = copy_text(path);
    file->temporary_path = in_place ? NULL : format_text("%s.%ld.part", path, (long)getpid());
    file->stream = fopen(in_place ? path : file->temporary_path, "wb");
    if (file->stream == NULL) {
        failure_set(why, "%s: cannot write: %s", path, strerror(errno));
        forget_paths(file);
        return false;
    }
    return true;
}

bool output_open_in(output_file *file, const char *folder, const char *name, failure *why)
{
    char *path = format_text("%s/%s", folder, name);
    const bool opened = output_open(file, path, why);
    free(path);
    return opened;
}

bool output_close(output_file *file, failure *why)
{
    bool written = ferror(file->stream) == 0;
    written = fclose(file->stream) == 0 && written;
    file->stream = NULL;
    if (written && file->temporary_path != NULL) {
        written = rename(file->temporary_path, file->path) == 0;
    }

    if (!written) {
        failure_set(why, "%s: cannot write: %s", file->path, strerror(errno));
        output_abandon(file);
        return false;
    }
    forget_paths(file);
    return true;
}

void output_abandon(output_file *file)
{
    if (file->stream != NULL) {
        fclose(file->stream);
    }
    if (file->temporary_path != NULL) {
        remove(file->temporary_path);
    }
    forget_paths(file);
}

bool output_close_all(output_file *files, size_t count, bool complete, failure *why)
{
    for (size_t i = 0; i < count; i++) {
        if (complete) {
            complete = output_close(&files[i], why);
        } else {
            output_abandon(&files[i]);
        }
    }
    return complete;
}
