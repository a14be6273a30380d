/*
 * A Rao-Blackwellised particle filter. Only the distance is sampled: given a particle's path, the
 * odometer's scale, the gain and the condition each have a filter of their own.
 */
#include "fingerprint/motion.h"
#include "fingerprint/signal.h"
#include "math/random.h"
#include "math/scalar.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_PARTICLES = 16,
    MOST_PARTICLES = 1 << 20
};

/* Readings closer than this repeat each other's errors, and share the weight of one. */
static const double INDEPENDENT_TRAVEL_M = 0.3;

typedef struct {
    pk_route_state state;
    double weight;
} particle;

typedef struct {
    particle *particles;
    pk_signal_belief *beliefs; /**< For each particle, one for each condition. */
} population;

struct pk_fingerprint_tracker {
    pk_fingerprint_tracker_config config;
    pk_signal_map map;
    pk_fingerprint_cell *cells;
    population now, spare;
    pk_random random;

    pk_route_covariance within; /**< About each particle's state. */
    pk_route_covariance blind;  /**< What it would be had there been no readings. */
    double scale;
    double travel_m;       /**< Since the last reading. */
    double previous_level; /**< NaN before the first. */
};

pk_fingerprint_tracker_config pk_fingerprint_tracker_defaults(void)
{
    return (pk_fingerprint_tracker_config){
        .start_sigma_m = 0.1,
        .scale_sigma = 0.15,
        .scale_drift = 0.002,
        .odometer_sigma_m = 0.04,
        .particles = 2000,
        .seed = 1,
    };
}

static bool is_within(double value, double most)
{
    return value >= 0 && value <= most;
}

static bool config_is_valid(const pk_fingerprint_tracker_config *config)
{
    return config != NULL && is_within(fabs(config->start_m), PK_FINGERPRINT_LONGEST_M) &&
           is_within(config->start_sigma_m, PK_FINGERPRINT_LONGEST_M) &&
           is_within(config->scale_sigma, 1) && is_within(config->scale_drift, 1) &&
           is_within(config->odometer_sigma_m, PK_FINGERPRINT_LONGEST_M) &&
           config->particles >= FEWEST_PARTICLES && config->particles <= MOST_PARTICLES;
}

static bool reserve(population *group, size_t count, size_t conditions)
{
    group->particles = calloc(count, sizeof *group->particles);
    group->beliefs = calloc(count * conditions, sizeof *group->beliefs);
    return group->particles != NULL && group->beliefs != NULL;
}

pk_status pk_fingerprint_tracker_create(const pk_fingerprint_tracker_config *config,
                                        const pk_fingerprint_database *database,
                                        pk_fingerprint_tracker **tracker)
{
    if (tracker == NULL || !config_is_valid(config) || !pk_signal_database_is_valid(database)) {
        return PK_INVALID_ARGUMENT;
    }

    pk_fingerprint_tracker *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return PK_OUT_OF_MEMORY;
    }
    const size_t count = config->particles;
    const size_t conditions = database->condition_count;
    self->cells = calloc(database->cell_count * conditions, sizeof *self->cells);
    if (self->cells == NULL || !reserve(&self->now, count, conditions) ||
        !reserve(&self->spare, count, conditions)) {
        pk_fingerprint_tracker_destroy(self);
        return PK_OUT_OF_MEMORY;
    }

    self->config = *config;
    self->map = pk_signal_map_from(database, self->cells);
    self->random = pk_random_seeded(config->seed);
    self->within =
        (pk_route_covariance){pk_square(config->start_sigma_m), 0, pk_square(config->scale_sigma)};
    self->blind = self->within;
    self->scale = 1;
    self->previous_level = NAN;
    for (size_t i = 0; i < count; i++) {
        self->now.particles[i] = (particle){{config->start_m, 1}, 1 / (double)count};
    }
    for (size_t i = 0; i < count * conditions; i++) {
        self->now.beliefs[i] = pk_signal_prior(&self->map);
    }
    *tracker = self;
    return PK_OK;
}

pk_status pk_fingerprint_tracker_predict(pk_fingerprint_tracker *tracker, pk_fingerprint_step step)
{
    if (tracker == NULL || !pk_route_step_is_valid(step)) {
        return PK_INVALID_ARGUMENT;
    }

    pk_route_plan(&tracker->config, step, tracker->scale, &tracker->blind);
    const pk_route_move move =
        pk_route_plan(&tracker->config, step, tracker->scale, &tracker->within);
    tracker->travel_m += pk_route_apply(move, (pk_route_state){0, tracker->scale}).distance_m;

    double scale = 0;
    for (size_t i = 0; i < tracker->config.particles; i++) {
        particle *one = &tracker->now.particles[i];
        one->state = pk_route_apply(move, one->state);
        scale += one->weight * one->state.scale;
    }
    tracker->scale = scale;
    return PK_OK;
}

/* Gives each particle a definite distance, and conditions its scale on that. */
static void draw_distances(pk_fingerprint_tracker *self)
{
    const pk_route_covariance before = self->within;
    if (before.distance <= 0) {
        return;
    }

    // Opposite draws in pairs leave the mean nearly where it was.
    const double scale_per_m = before.cross / before.distance;
    double shift_m = 0;
    for (size_t i = 0; i < self->config.particles; i++) {
        shift_m = i % 2 == 0 ? pk_random_normal(&self->random, sqrt(before.distance)) : -shift_m;
        self->now.particles[i].state.distance_m += shift_m;
        self->now.particles[i].state.scale += scale_per_m * shift_m;
    }
    self->within = (pk_route_covariance){0, 0, fmax(before.scale - scale_per_m * before.cross, 0)};
}

/* Systematic resampling. */
static void resample(pk_fingerprint_tracker *self)
{
    const size_t count = self->config.particles;
    const size_t conditions = self->map.levels.condition_count;
    const population old = self->now;
    const population fresh = self->spare;
    const double offset = pk_random_uniform(&self->random, 0, 1);

    size_t parent = 0;
    double reached = old.particles[0].weight;
    for (size_t i = 0; i < count; i++) {
        while (reached < ((double)i + offset) / (double)count && parent + 1 < count) {
            parent++;
            reached += old.particles[parent].weight;
        }
        fresh.particles[i] = (particle){old.particles[parent].state, 1 / (double)count};
        memcpy(&fresh.beliefs[i * conditions], &old.beliefs[parent * conditions],
               conditions * sizeof *fresh.beliefs);
    }
    self->now = fresh;
    self->spare = old;
}

pk_status pk_fingerprint_tracker_correct(pk_fingerprint_tracker *tracker, double value)
{
    if (tracker == NULL || !(fabs(value) <= PK_FINGERPRINT_LARGEST_VALUE)) {
        return PK_INVALID_ARGUMENT;
    }

    const pk_signal_map *map = &tracker->map;
    const double travel_m = fabs(tracker->travel_m);
    const pk_signal_reading reading = pk_signal_reading_from(map, pk_level_of(map->scale, value),
                                                             tracker->previous_level, travel_m);
    const double novelty = fmin(travel_m / INDEPENDENT_TRAVEL_M, 1);
    tracker->previous_level = reading.level;
    tracker->travel_m = 0;
    draw_distances(tracker);

    const size_t count = tracker->config.particles;
    particle *particles = tracker->now.particles;
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        pk_signal_belief *beliefs = &tracker->now.beliefs[i * map->levels.condition_count];
        particles[i].weight *=
            pow(pk_signal_update(map, &reading, particles[i].state.distance_m, beliefs), novelty);
        total += particles[i].weight;
    }

    double concentration = 0;
    for (size_t i = 0; i < count; i++) {
        particles[i].weight /= total;
        concentration += pk_square(particles[i].weight);
    }
    if (1 / concentration < (double)count / 2) {
        resample(tracker);
    }
    return PK_OK;
}

static void estimate_signal(const pk_fingerprint_tracker *self, pk_fingerprint_estimate *estimate)
{
    const size_t conditions = self->map.levels.condition_count;
    double matched = 0;
    double gain = 0;
    for (size_t condition = 0; condition < conditions; condition++) {
        double probability = 0;
        double gain_sum = 0;
        for (size_t i = 0; i < self->config.particles; i++) {
            const pk_signal_belief *belief = &self->now.beliefs[i * conditions + condition];
            const double weight = self->now.particles[i].weight * belief->probability;
            probability += weight;
            gain_sum += weight * belief->gain;
        }

        matched += probability;
        if (probability > estimate->condition_probability) {
            estimate->condition = condition;
            estimate->condition_probability = probability;
            gain = gain_sum / probability;
        }
    }
    estimate->gain = self->map.levels.logarithmic ? exp(gain) : gain;
    estimate->mismatch_probability = fmax(1 - matched, 0);
}

pk_fingerprint_estimate pk_fingerprint_tracker_estimate(const pk_fingerprint_tracker *tracker)
{
    pk_fingerprint_estimate estimate = {0};
    const particle *first = tracker->now.particles;
    const particle *end = first + tracker->config.particles;
    for (const particle *one = first; one < end; one++) {
        estimate.distance_m += one->weight * one->state.distance_m;
        estimate.scale += one->weight * one->state.scale;
    }

    double variance_m2 = tracker->within.distance;
    double scale_variance = tracker->within.scale;
    for (const particle *one = first; one < end; one++) {
        variance_m2 += one->weight * pk_square(one->state.distance_m - estimate.distance_m);
        scale_variance += one->weight * pk_square(one->state.scale - estimate.scale);
    }

    // As far as the estimate rests on the signal, it inherits the survey's own misplacement.
    const double blind_m2 = tracker->blind.distance;
    const double reliance = variance_m2 < blind_m2 ? 1 - variance_m2 / blind_m2 : 0;
    estimate.variance_m2 = variance_m2 + pk_square(reliance) * tracker->map.alignment_variance_m2;
    estimate.scale_sigma = sqrt(scale_variance);
    estimate_signal(tracker, &estimate);
    return estimate;
}

void pk_fingerprint_tracker_destroy(pk_fingerprint_tracker *tracker)
{
    if (tracker == NULL) {
        return;
    }
    free(tracker->now.particles);
    free(tracker->now.beliefs);
    free(tracker->spare.particles);
    free(tracker->spare.beliefs);
    free(tracker->cells);
    free(tracker);
}
