/**
 * The solid shape of an object, in the object's own frame. Link posekeel::objects.
 *
 * Every shape is convex. It never changes once made, so any number of objects and threads can
 * share it. Sizes must lie between 0.1 mm and 100 m.
 */
#pragma once

#include <posekeel/geometry3.h>
#include <posekeel/status.h>

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_shape pk_shape;

/** Centred on the origin; `size_m` holds the full lengths of the edges. */
pk_status pk_shape_create_box(pk_vec3 size_m, pk_shape **shape);

/** Centred on the origin, with its axis along z. */
pk_status pk_shape_create_cylinder(double radius_m, double height_m, pk_shape **shape);

/**
 * The convex hull of the points, such as a mesh's vertices; hollows are filled. Only as many
 * corners are kept as leave no point farther than `tolerance_m` outside: 0.0005 suits groceries.
 * The points are copied. They are refused if they all lie in one plane; PK_FULL means that the
 * tolerance needs more than 2048 corners.
 */
pk_status pk_shape_create_hull(const pk_vec3 *points_m, size_t count, double tolerance_m,
                               pk_shape **shape);

/** That of uniform density, unless it was set. */
pk_vec3 pk_shape_centre_of_mass(const pk_shape *shape);

/** For an unevenly filled object; call it before sharing the shape. The point must be inside. */
pk_status pk_shape_set_centre_of_mass(pk_shape *shape, pk_vec3 centre_m);

/** Accepts NULL. */
void pk_shape_destroy(pk_shape *shape);

#ifdef __cplusplus
}
#endif
