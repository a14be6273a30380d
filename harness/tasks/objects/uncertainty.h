/** uncertainty.csv: what BOP's form has no place for, about each row of poses.csv. */
#pragma once

#include "support/failure.h"

#include <posekeel/objects.h>

typedef struct {
    int scene_id;
    int image_id;
    int object_id;
    const pk_object *estimate; /**< Null if the row passed through. */
    pk_mat6 covariance;        /**< Of the row's pose, in the model's frame. */
} pose_uncertainty;

bool uncertainty_write(const pose_uncertainty *rows, size_t count, const char *folder,
                       failure *why);
