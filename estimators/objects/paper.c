/* The rule set joint state update of Grundmann et al., Figure 8, after the independent filters. */
#include "math/scalar.h"
#include "math/vector.h"
#include "objects/paper_pairs.h"
#include "objects/particles.h"
#include "objects/physics/rule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_MEMBERS = 2,

    /** A pair must meet the rule twice over, so it gets this many times an object's particles. */
    PAIR_OVERSAMPLING = 4
};

typedef struct {
    void *filters;
    pk_paper_candidate *candidates;
    pk_body *joint_particles; /**< A body for each member, particle after particle. */
    size_t *sources; /**< For each of those bodies, its index among the filter's particles. */
    double *log_weights;
    size_t *drawn;
    size_t *times_drawn; /**< Of each of a filter's particles. */
} updater;

/** Two objects, or one whose partner is the table. */
typedef struct {
    size_t members[MOST_MEMBERS];
    size_t member_count;
    size_t particle_count;
} joint_state;

static void destroy(void *state)
{
    updater *self = state;
    if (self == NULL) {
        return;
    }
    pk_objects_independent_functions.destroy(self->filters);
    free(self->candidates);
    free(self->joint_particles);
    free(self->sources);
    free(self->log_weights);
    free(self->drawn);
    free(self->times_drawn);
    free(self);
}

static void *create(const pk_objects_config *config)
{
    updater *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return NULL;
    }

    const size_t most_particles = PAIR_OVERSAMPLING * config->particles;
    self->filters = pk_objects_independent_functions.create(config);
    self->candidates = calloc(config->max_detections, sizeof *self->candidates);
    self->joint_particles = calloc(most_particles, MOST_MEMBERS * sizeof(pk_body));
    self->sources = calloc(most_particles, MOST_MEMBERS * sizeof *self->sources);
    self->log_weights = calloc(most_particles, sizeof *self->log_weights);
    self->drawn = calloc(config->particles, sizeof *self->drawn);
    self->times_drawn = calloc(config->particles, sizeof *self->times_drawn);
    if (self->filters == NULL || self->candidates == NULL || self->joint_particles == NULL ||
        self->sources == NULL || self->log_weights == NULL || self->drawn == NULL ||
        self->times_drawn == NULL) {
        destroy(self);
        return NULL;
    }
    return self;
}

/** Equation (9). The first member's particles are taken in turn, so that none is missed. */
static void combine(updater *self, const pk_objects_output *output, size_t particles,
                    const joint_state *joint, pk_random *random)
{
    for (size_t n = 0; n < joint->particle_count; n++) {
        for (size_t member = 0; member < joint->member_count; member++) {
            const size_t object = joint->members[member];
            const size_t sample = member == 0 ? n % particles : pk_random_index(random, particles);
            self->sources[n * joint->member_count + member] = sample;
            self->joint_particles[n * joint->member_count + member] =
                (pk_body){self->candidates[object].body.shape,
                          output->particles_before[object * particles + sample]};
        }
    }
}

/** Equations (12) and (13). With no table there is no down, and only penetration counts. */
static void weigh(updater *self, const pk_objects_output *output, double sigma_m,
                  const joint_state *joint)
{
    if (output->has_table) {
        pk_rule_weigh(self->joint_particles, joint->member_count, joint->particle_count,
                      pk_paper_table(output), sigma_m, self->log_weights);
        return;
    }

#ifdef _OPENMP
#pragma omp parallel for
#endif
    for (size_t n = 0; n < joint->particle_count; n++) {
        const pk_body *pair = &self->joint_particles[n * MOST_MEMBERS];
        const double depth_m = fmax(-pk_body_distance(pair[0], pair[1]).distance_m, 0);
        self->log_weights[n] =
            pk_rule_log_likelihood((pk_violation){.penetration_m = depth_m}, sigma_m);
    }
}

/** The effective sample size of a member's draws. The filter's copies, side by side, count as one.
 */
static double distinct_sample_size(updater *self, const pk_pose3 *before, size_t particles,
                                   const joint_state *joint, size_t member)
{
    memset(self->times_drawn, 0, particles * sizeof *self->times_drawn);
    for (size_t n = 0; n < particles; n++) {
        self->times_drawn[self->sources[self->drawn[n] * joint->member_count + member]]++;
    }

    double squares = 0;
    size_t copies = 0;
    for (size_t n = 0; n < particles; n++) {
        copies += self->times_drawn[n];
        if (n + 1 == particles ||
            pk_vec3_distance(before[n].translation, before[n + 1].translation) > 0) {
            squares += pk_square((double)copies / (double)particles);
            copies = 0;
        }
    }
    return 1 / squares;
}

/** Resamples the joint particles and cuts them apart: equation (10). */
static void marginalise(updater *self, pk_objects_output *output, size_t particles,
                        const joint_state *joint, pk_random *random)
{
    pk_weights_resample(joint->particle_count, self->log_weights, random, particles, self->drawn);

    for (size_t member = 0; member < joint->member_count; member++) {
        pk_object *object = &output->objects[joint->members[member]];
        pk_pose3 *after = &output->particles_after[joint->members[member] * particles];
        for (size_t n = 0; n < particles; n++) {
            after[n] =
                self->joint_particles[self->drawn[n] * joint->member_count + member].T_world_shape;
        }

        const pk_pose3 *before = &output->particles_before[joint->members[member] * particles];
        object->effective_sample_size =
            distinct_sample_size(self, before, particles, joint, member);
        object->T_world_object = pk_particles_estimate(
            particles, after, &object->T_world_object.covariance, object->effective_sample_size);
        object->group = joint->members[0];
        self->candidates[joint->members[member]].body.T_world_shape = object->T_world_object.pose;
    }
}

static void note_contact(pk_objects_output *output, size_t object, size_t other, pk_contact contact,
                         double sigma_m)
{
    const double touching_sigmas = 3;
    if (contact.distance_m < touching_sigmas * sigma_m) {
        output->contacts[output->contact_count++] =
            (pk_object_contact){object, other, contact.point_b, contact.normal, contact.distance_m};
    }
}

static void note_contacts(const updater *self, pk_objects_output *output, double sigma_m)
{
    for (size_t object = 0; object < output->object_count; object++) {
        const pk_paper_candidate *own = &self->candidates[object];
        if (output->has_table) {
            note_contact(output, object, PK_OBJECTS_NONE,
                         pk_body_table_distance(own->body, pk_paper_table(output)), sigma_m);
        }
        if (own->partner < object) {
            note_contact(output, object, own->partner,
                         pk_body_distance(own->body, self->candidates[own->partner].body), sigma_m);
        }
    }
}

static void refine(void *state, const pk_objects_input *input, pk_objects_output *output)
{
    updater *self = state;
    const pk_objects_config *config = input->config;
    pk_random random = pk_random_named(input->random, "rule");

    pk_objects_independent_functions.refine(self->filters, input, output);
    pk_paper_choose_pairs(config, output, self->candidates);

    for (size_t object = 0; object < output->object_count; object++) {
        const size_t partner = self->candidates[object].partner;
        const bool alone = partner == PK_OBJECTS_NONE;
        if (alone ? !self->candidates[object].reaches_table : partner < object) {
            continue;
        }

        const joint_state joint = {
            .members = {object, partner},
            .member_count = alone ? 1 : MOST_MEMBERS,
            .particle_count = (alone ? 1 : PAIR_OVERSAMPLING) * config->particles,
        };
        combine(self, output, config->particles, &joint, &random);
        weigh(self, output, config->rule_sigma_m, &joint);
        marginalise(self, output, config->particles, &joint, &random);
    }

    note_contacts(self, output, config->rule_sigma_m);
}

const pk_objects_functions pk_objects_paper_functions = {create, destroy, refine};
