/** The joint posterior of objects that can interact, given their supports. */
#pragma once

#include "objects/joint/scene.h"

/** A group takes in no more objects than this. Neighbours outside it are held still. */
enum {
    PK_MAX_GROUP = 48
};

typedef struct pk_group_solver pk_group_solver;

/** Null if memory is short. */
pk_group_solver *pk_group_solver_create(size_t max_objects);
void pk_group_solver_destroy(pk_group_solver *solver);

/**
 * Moves the beliefs of a group to their most probable poses, then samples the posterior there.
 * Sets each member's belief and effective sample size, and object i's particles at i * count.
 */
void pk_group_sample(pk_group_solver *solver, pk_scene *scene, size_t group, pk_random random,
                     pk_pose3 *particles, size_t count);

/** Moves a group's poses as little as will leave them on their supports and out of each other. */
void pk_group_separate(pk_group_solver *solver, pk_scene *scene, size_t group);
