/** The C face of Bullet. Every collision margin is 0. */
#pragma once

#include "objects/physics/physics.h"

#ifdef __cplusplus
extern "C" {
#endif

/** GJK, searching from `guess`. False if the bodies touch or overlap. */
bool pk_bullet_gap(pk_body a, pk_body b, pk_vec3 guess, pk_contact *contact);

/** EPA, searching from `guess`. False if the bodies are apart, or if it fails. */
bool pk_bullet_penetration(pk_body a, pk_body b, pk_vec3 guess, pk_contact *contact);

/** Writes the surface of the hull, fewer than 2 * count triangles. Returns 0 if it fails. */
size_t pk_bullet_triangulate(const pk_vec3 *corners, size_t count, pk_triangle *triangles);

/** Rigid bodies on a table. A world serves one thread at a time. */
typedef struct pk_bullet_world pk_bullet_world;

/** Null if memory is short. */
pk_bullet_world *pk_bullet_world_create(const pk_body *bodies, size_t count, pk_table table);

/** Stops the body there, and forgets its contacts. */
void pk_bullet_world_place(pk_bullet_world *world, size_t index, pk_pose3 T_world_shape);

pk_pose3 pk_bullet_world_pose(const pk_bullet_world *world, size_t index);

/** The deepest that contactTest finds for the body. */
double pk_bullet_world_penetration(pk_bullet_world *world, size_t index);

/** Takes the steps, and returns a bound on how far any point has got from where it was. */
double pk_bullet_world_advance(pk_bullet_world *world, double step_s, int steps);

void pk_bullet_world_destroy(pk_bullet_world *world);

#ifdef __cplusplus
}
#endif
