/** Assimp hangs on a PLY file that ends early, or makes up the rest. This finds those first. */
#pragma once

#include "support/failure.h"

/** Whether the file holds as many records as its header announces. */
bool ply_check_complete(const char *path, failure *why);
