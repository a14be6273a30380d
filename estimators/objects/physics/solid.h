/** What a shape holds, for the files of this folder. */
#pragma once

#include "objects/physics/physics.h"

struct pk_shape {
    pk_vec3 *corners;
    size_t corner_count;
    pk_triangle *triangles;
    size_t triangle_count;
    double cylinder_radius_m; /**< 0 for a shape that is the hull of its corners. */
    double cylinder_half_height_m;
    double radius_m;
    double volume_m3;
    pk_vec3 centre_of_mass_m;
};

/** Gives an empty shape its corners: enough of the points to leave none outside the tolerance. */
pk_status pk_shape_choose_corners(pk_shape *shape, const pk_vec3 *points, size_t count,
                                  double tolerance_m);

/** From a point in the shape's frame; 0 inside. */
double pk_shape_distance_to(const pk_shape *shape, pk_vec3 point);
