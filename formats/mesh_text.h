/** What Assimp does not notice in a mesh that is text: a byte-order mark, and an early end. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/** A mesh file's content. It need not be text, and has no terminator. */
typedef struct {
    const char *start;
    size_t size;
} mesh_bytes;

/** The content after any UTF-8 byte-order mark. */
mesh_bytes mesh_text_skip_mark(mesh_bytes file);

/** Whether it is an ASCII STL whose last solid has no "endsolid". */
bool mesh_text_stl_is_cut(mesh_bytes file);

/** Whether an OBJ's last line has no line end, and it or the surface is unfinished. */
bool mesh_text_obj_is_cut(mesh_bytes file, bool surface_is_closed);
