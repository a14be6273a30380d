/** The ways in which a shape can rest on a level plane without tipping over. */
#pragma once

#include "objects/physics/physics.h"

enum {
    PK_MAX_RESTS = 64
};

/** A face that has the centre of mass above it. Vectors are in the shape's frame. */
typedef struct {
    pk_vec3 down;    /**< The face's outward normal. */
    pk_vec3 axes[2]; /**< In the face. A shape that rolls does so about the first. */
    double height_m; /**< Of the centre of mass. */
    double share;    /**< Of all orientations, those from which the shape tips onto this face. */
    bool rolls;      /**< The face stands for a strip of a curved side. */
} pk_rest;

typedef struct {
    pk_rest rests[PK_MAX_RESTS];
    size_t count;
} pk_rests;

/** Finds the stable faces; of more than PK_MAX_RESTS, those that are hardest to tip. */
void pk_rests_find(const pk_shape *shape, pk_rests *rests);

/** The rest whose outward normal is nearest to a direction in the shape's frame. */
const pk_rest *pk_rests_nearest(const pk_rests *rests, pk_vec3 direction);

/** A unit vector at right angles to another. */
pk_vec3 pk_unit_across(pk_vec3 direction);
