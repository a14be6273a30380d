/** What pk_objects asks of a method. */
#pragma once

#include "math/random.h"

#include <posekeel/objects.h>

/** Room for contacts is this many times max_detections. */
enum {
    PK_CONTACTS_PER_OBJECT = 8
};

/** A scene's detections, all valid and with positive definite covariances, in order of view. */
typedef struct {
    const pk_objects_config *config;
    const pk_detection *detections;
    const size_t *view_of_detection;
    size_t detection_count;
    size_t view_count;
    size_t scene_index; /**< The number of resets so far. */
    pk_random random;   /**< Differs from scene to scene. */
} pk_objects_input;

/** Room for an object a detection. It arrives with counts of 0 and the configured table. */
typedef struct {
    pk_object *objects;
    size_t object_count;
    size_t *object_of_detection;
    pk_pose3 *particles_before; /**< Object i's start at i * config->particles. */
    pk_pose3 *particles_after;  /**< Likewise. pk_objects points each object at its own. */
    pk_object_contact *contacts;
    size_t contact_count;
    bool has_table;
    pk_pose3 T_world_table;
    double support_sigma_m;
} pk_objects_output;

typedef struct {
    void *(*create)(const pk_objects_config *config); /**< Null if memory is short. */
    void (*destroy)(void *state);
    void (*refine)(void *state, const pk_objects_input *input, pk_objects_output *output);
} pk_objects_functions;

extern const pk_objects_functions pk_objects_default_functions;
extern const pk_objects_functions pk_objects_independent_functions;
extern const pk_objects_functions pk_objects_paper_functions;
