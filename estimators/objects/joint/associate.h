/** Decides which detections are of one object, whatever the order of the views. */
#pragma once

#include "objects/joint/scene.h"

/** Working memory for one detection, which may head a list of those merged with it. */
typedef struct {
    pk_pose_belief belief;
    size_t head;
    size_t next;
    size_t partner; /**< The nearest list that it may merge with. */
    double distance;
} pk_detection_list;

/** Fills the scene with objects, each with its class, detection count and `detected` belief. */
void pk_associate_detections(const pk_objects_input *input, pk_detection_list *lists,
                             pk_scene *scene, size_t *object_of_detection);
