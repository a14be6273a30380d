/** Chooses what holds each object up, by the evidence for each possible support. */
#pragma once

#include "objects/joint/scene.h"

/** The density, for each steradian and metre of height, of a pose that obeys no rule. */
#define PK_LAWLESS_DENSITY 0.25

/**
 * Sets the support, belief, doubt and log odds of each object that is not flagged as conflicting,
 * and flags those that nothing holds. The scene must have a table.
 */
void pk_choose_supports(pk_scene *scene);
