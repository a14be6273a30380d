/** The scenarios that come with Posekeel. */
#pragma once

#include "support/memory.h"

typedef LIST(char *) name_list;

/** Their folder, or where it should be, found from the running program. The caller frees it. */
char *bundled_folder(void);

/** Their names, in alphabetical order. */
name_list bundled_names(void);
void name_list_release(name_list *names);

/** The file that a bundled scenario of this name would have. The caller frees it. */
char *bundled_path(const char *name);
