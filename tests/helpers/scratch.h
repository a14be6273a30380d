/** Files for a test to read and write, in a folder that is removed when the program ends. */
#pragma once

/** A path in the folder. It stays valid until the program ends. */
const char *scratch_path(const char *name);

/** Writes the text to a file in the folder, and returns its path. */
const char *scratch_file(const char *name, const char *text);

/** The whole content of any file. It stays valid until the program ends. */
const char *scratch_read(const char *path);
