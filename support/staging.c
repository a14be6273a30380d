#include "support/staging.h"

#include "support/memory.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef enum {
    REPLACE_FILE,
    REMOVE_FILE,
    NEW_FOLDER,
} change_kind;

typedef struct {
    change_kind kind;
    char *path;
    char *new_path; /* Holds the new content until it is in place. */
    char *old_path; /* Holds the old content until every change is made. */
    bool has_old, made;
} change;

static struct {
    change *items;
    size_t count, capacity;
} changes;
static size_t changes_ever;

static atomic_flag in_use = ATOMIC_FLAG_INIT;
static atomic_int waiting_signal;

static void enter(void)
{
    while (atomic_flag_test_and_set(&in_use)) {
    }
}

static void leave(void)
{
    atomic_flag_clear(&in_use);
    if (waiting_signal != 0) {
        staging_end_by_signal(waiting_signal);
    }
}

static const change *add(change_kind kind, const char *path)
{
    const long process = (long)getpid();
    changes_ever++;
    const change added = {
        .kind = kind,
        .path = copy_text(path),
        .new_path = format_text("%s.%ld-%zu.part", path, process, changes_ever),
        .old_path = format_text("%s.%ld-%zu.old", path, process, changes_ever),
    };
    LIST_APPEND(&changes, added);
    return &changes.items[changes.count - 1];
}

static bool is_of(const change *planned, const char *path)
{
    return path == NULL || strcmp(planned->path, path) == 0;
}

static void forget(const char *path)
{
    size_t kept = 0;
    for (size_t i = 0; i < changes.count; i++) {
        const change planned = changes.items[i];
        if (is_of(&planned, path)) {
            free(planned.path);
            free(planned.new_path);
            free(planned.old_path);
        } else {
            changes.items[kept++] = planned;
        }
    }
    changes.count = kept;
}

/* With a hard link, where the file system has them, a reader never finds the file missing. */
static bool make(change *planned)
{
    if (planned->kind == NEW_FOLDER) {
        return true;
    }

    const bool replacing = planned->kind == REPLACE_FILE;
    planned->has_old = (replacing && link(planned->path, planned->old_path) == 0) ||
                       rename(planned->path, planned->old_path) == 0;
    if (!planned->has_old && errno != ENOENT) {
        return false;
    }
    planned->made = replacing && rename(planned->new_path, planned->path) == 0;
    return planned->made || !replacing;
}

static void undo(const change *planned)
{
    if (planned->kind == NEW_FOLDER) {
        rmdir(planned->path);
        return;
    }

    unlink(planned->new_path);
    if (planned->has_old) {
        // Renaming one link of a file over another leaves both.
        if (rename(planned->old_path, planned->path) == 0) {
            unlink(planned->old_path);
        }
    } else if (planned->made) {
        unlink(planned->path);
    }
}

static void undo_all(const char *path)
{
    for (size_t i = changes.count; i-- > 0;) {
        if (is_of(&changes.items[i], path)) {
            undo(&changes.items[i]);
        }
    }
}

FILE *staging_open(const char *path)
{
    enter();
    FILE *stream = fopen(add(REPLACE_FILE, path)->new_path, "wb");
    leave();
    return stream;
}

void staging_remove(const char *path)
{
    enter();
    add(REMOVE_FILE, path);
    leave();
}

void staging_note_folder(const char *path)
{
    enter();
    add(NEW_FOLDER, path);
    leave();
}

bool staging_commit(const char *path, failure *why)
{
    enter();
    bool made = true;
    for (size_t i = 0; made && i < changes.count; i++) {
        change *planned = &changes.items[i];
        made = !is_of(planned, path) || make(planned) ||
               FAIL(why, "%s: cannot write: %s", planned->path, strerror(errno));
    }

    for (size_t i = 0; made && i < changes.count; i++) {
        if (changes.items[i].has_old) {
            unlink(changes.items[i].old_path);
        }
    }
    if (!made) {
        undo_all(path);
    }
    forget(path);
    leave();
    return made;
}

void staging_discard(const char *path)
{
    enter();
    undo_all(path);
    forget(path);
    leave();
}

void staging_end_by_signal(int number)
{
    waiting_signal = number;
    if (!atomic_flag_test_and_set(&in_use)) {
        undo_all(NULL);
        signal(number, SIG_DFL);
        raise(number);
    }
}
