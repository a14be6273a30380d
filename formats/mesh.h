/** Meshes in OBJ, PLY or STL files, reduced to what a convex shape needs. */
#pragma once

#include "support/failure.h"

#include <posekeel/geometry3.h>

#include <stddef.h>

/** In the file's own unit, which none of these formats states. */
typedef struct {
    pk_vec3 *vertices; /**< Each once, at least four. */
    size_t vertex_count;
    size_t triangle_count; /**< None in a point cloud. */
    pk_vec3 low, high;     /**< The corners of the bounding box. */
    double volume;         /**< Inside the surface; NaN if that is not closed. */
} mesh_points;

/** All the parts in the file make one mesh. On failure there is nothing to release. */
bool mesh_read(const char *path, mesh_points *mesh, failure *why);

void mesh_scale(mesh_points *mesh, double factor);
void mesh_release(mesh_points *mesh);
