/** A world's walls, landmarks and route, checked once and shared by all its trials. */
#pragma once

#include "harness/scenario/scenario.h"
#include "harness/tasks/localization/options.h"

typedef struct {
    const localization_world *world;
    const localization_sensors *sensors;

    LIST(pk_wall) walls; /**< Those on the map, then the clutter. */
    LIST(pk_landmark) landmarks;
    LIST(pk_vec2) waypoints;
    size_t max_observations; /**< That all the sensors can make at one instant. */
} world_layout;

bool world_layout_prepare(const scenario *plan, void **setup, failure *why);
void world_layout_release(void *setup);
