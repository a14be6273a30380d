/* A bootstrap particle filter for each object: Grundmann et al., sections IV-B and IV-C. */
#include "objects/method.h"
#include "objects/particles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t particles;
    double *log_weights; /**< Object after object; each object's weights sum to 1. */
    double *updated;     /**< One object's, times a detection's likelihood. */
    size_t *latest_view; /**< In which each object was seen. */
    size_t *drawn;
} filters;

static void destroy(void *state)
{
    filters *self = state;
    if (self == NULL) {
        return;
    }
    free(self->log_weights);
    free(self->updated);
    free(self->latest_view);
    free(self->drawn);
    free(self);
}

static void *create(const pk_objects_config *config)
{
    filters *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return NULL;
    }

    self->particles = config->particles;
    self->log_weights = calloc(config->max_detections, config->particles * sizeof(double));
    self->updated = calloc(config->particles, sizeof *self->updated);
    self->latest_view = calloc(config->max_detections, sizeof *self->latest_view);
    self->drawn = calloc(config->particles, sizeof *self->drawn);
    if (self->log_weights == NULL || self->updated == NULL || self->latest_view == NULL ||
        self->drawn == NULL) {
        destroy(self);
        return NULL;
    }
    return self;
}

/** Fills `updated`, and returns the logarithm of the detection's likelihood given the object. */
static double weigh(filters *self, const pk_objects_output *output, size_t object,
                    const pk_detection *detection)
{
    const size_t first = object * self->particles;
    pk_particles_log_density(&detection->T_world_object, self->particles,
                             &output->particles_before[first], self->updated);

    for (size_t n = 0; n < self->particles; n++) {
        self->updated[n] += self->log_weights[first + n];
    }
    return pk_weights_log_sum(self->particles, self->updated);
}

/** The likeliest object of the detection's class, or none if all fall below the threshold. */
static size_t associate(filters *self, const pk_objects_input *input,
                        const pk_objects_output *output, size_t index)
{
    const pk_detection *detection = &input->detections[index];
    size_t likeliest = PK_OBJECTS_NONE;
    double greatest = log(input->config->new_object_threshold);

    for (size_t object = 0; object < output->object_count; object++) {
        if (output->objects[object].class_index != detection->class_index ||
            self->latest_view[object] == input->view_of_detection[index]) {
            continue;
        }

        const double log_likelihood = weigh(self, output, object, detection);
        if (log_likelihood > greatest) {
            greatest = log_likelihood;
            likeliest = object;
        }
    }
    return likeliest;
}

/** The prior is uniform, so the first posterior is the detection's own Gaussian. */
static size_t start_object(filters *self, pk_objects_output *output, const pk_detection *detection,
                           pk_random *random)
{
    const size_t object = output->object_count++;
    const size_t first = object * self->particles;
    output->objects[object] = (pk_object){.class_index = detection->class_index,
                                          .T_world_object = detection->T_world_object,
                                          .group = object,
                                          .particle_count = self->particles};

    pk_particles_draw(&detection->T_world_object, random, self->particles,
                      &output->particles_before[first]);
    for (size_t n = 0; n < self->particles; n++) {
        self->log_weights[first + n] = -log((double)self->particles);
    }
    return object;
}

static void update_object(filters *self, const pk_objects_output *output, size_t object,
                          const pk_detection *detection)
{
    const double log_likelihood = weigh(self, output, object, detection);
    for (size_t n = 0; n < self->particles; n++) {
        self->log_weights[object * self->particles + n] = self->updated[n] - log_likelihood;
    }
}

/** The particles never move, so resampling them any earlier would only lose some. */
static void conclude_object(filters *self, pk_objects_output *output, size_t object,
                            pk_random *random)
{
    const size_t first = object * self->particles;
    pk_pose3 *before = &output->particles_before[first];
    pk_pose3 *after = &output->particles_after[first];

    pk_object *found = &output->objects[object];
    found->effective_sample_size = pk_weights_resample(self->particles, &self->log_weights[first],
                                                       random, self->particles, self->drawn);
    for (size_t n = 0; n < self->particles; n++) {
        after[n] = before[self->drawn[n]];
    }
    memcpy(before, after, self->particles * sizeof *before);

    found->T_world_object = pk_particles_estimate(
        self->particles, after, &found->T_world_object.covariance, found->effective_sample_size);
}

static void refine(void *state, const pk_objects_input *input, pk_objects_output *output)
{
    filters *self = state;
    pk_random random = pk_random_named(input->random, "filters");

    for (size_t index = 0; index < input->detection_count; index++) {
        size_t object = associate(self, input, output, index);
        if (object == PK_OBJECTS_NONE) {
            object = start_object(self, output, &input->detections[index], &random);
        } else {
            update_object(self, output, object, &input->detections[index]);
        }

        output->object_of_detection[index] = object;
        output->objects[object].detection_count++;
        self->latest_view[object] = input->view_of_detection[index];
    }

    for (size_t object = 0; object < output->object_count; object++) {
        conclude_object(self, output, object, &random);
    }
}

const pk_objects_functions pk_objects_independent_functions = {create, destroy, refine};
