/** A group's posterior, linearised: a Gaussian over its members' steps, cut by walls. */
#pragma once

#include "objects/joint/group.h"
#include "objects/joint/walls.h"

enum {
    PK_WALLS_PER_OBJECT = 48
};

/** The steps are mean + factor^-T point, where the point is a standard Gaussian within walls. */
typedef struct {
    size_t members[PK_MAX_GROUP];
    size_t count;
    double *factor;
    double mean[6 * PK_MAX_GROUP];
    pk_walls walls;
    size_t max_walls;
    double deepest_m; /**< The greatest overlap at the believed poses. */
} pk_group_system;

/**
 * Linearises about the believed poses. The Gaussian is drawn to the detected poses if
 * `to_detections`, and else to the believed ones. False if rounding left it singular.
 */
bool pk_group_system_build(pk_group_system *system, const pk_scene *scene, bool to_detections);

/** The members' steps, six numbers each, that a point stands for. */
void pk_group_system_steps(const pk_group_system *system, const double *point, double *steps);
