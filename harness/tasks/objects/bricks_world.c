#include "harness/tasks/objects/bricks.h"

#include <stdlib.h>

/** Of simulated time, which only paces the live view. */
static const nanoseconds BATCH_DURATION = NANOSECONDS_PER_SECOND / 10;

const option BRICKS_OPTIONS[] = {
    {"places", COUNT(bricks_settings, plate.places, 2, MOST_BRICK_PLACES), DEFAULT(20),
     .help = "Where a brick's centre can be, one stud apart."},
    {"least_distance_studs", COUNT(bricks_settings, plate.least_distance, 1, MOST_BRICK_PLACES),
     DEFAULT(4), .help = "Between the centres: the length of a brick."},
    {"blue_sigma_studs", NUMBER(bricks_settings, plate.sigma[BLUE_BRICK], 0.2, 100), DEFAULT(1),
     .help = "Noise of the blue brick's sensor."},
    {"red_sigma_studs", NUMBER(bricks_settings, plate.sigma[RED_BRICK], 0.2, 100), DEFAULT(3),
     .help = "Noise of the red brick's sensor."},
    {"runs", COUNT(bricks_settings, runs, 1, 1e5), DEFAULT(250),
     .help = "At each pair of places, each with three readings of each brick."},
    {0},
};

typedef struct {
    const bricks_settings *settings;
    bricks_truth visited;
    size_t next_cell; /**< Counts through blue's places, and red's within each. */
    brick_run *runs;
    brick_batch batch;
    pk_random noise[BRICKS];
} experiment;

static bool prepare(const scenario *plan, void **setup, failure *why)
{
    const bricks_settings *settings = objects_world_bricks(plan->source_settings);
    if (settings->plate.least_distance >= settings->plate.places) {
        document_complain(&plan->document, document_find(&plan->document, "world.bricks"), why,
                          "two bricks %zu studs apart do not fit on %zu places; raise \"places\" "
                          "or lower \"least_distance_studs\"",
                          settings->plate.least_distance, settings->plate.places);
        return false;
    }

    bricks_settings *copy = allocate(1, sizeof *copy);
    *copy = *settings;
    *setup = copy;
    return true;
}

static source open_experiment(const void *setup, size_t index, pk_random random)
{
    (void)index;
    experiment *self = allocate(1, sizeof *self);
    self->settings = setup;
    self->runs = allocate(self->settings->runs, sizeof *self->runs);
    self->batch = (brick_batch){self->runs, self->settings->runs};
    self->noise[BLUE_BRICK] = pk_random_named(random, "blue");
    self->noise[RED_BRICK] = pk_random_named(random, "red");

    const size_t room = self->settings->plate.places - self->settings->plate.least_distance;
    const size_t possible_pairs = room * (room + 1);
    return (source){self, &self->settings->plate, &self->visited, 0,
                    (nanoseconds)possible_pairs * BATCH_DURATION};
}

static brick_run read_sensors(experiment *self, const size_t place[BRICKS])
{
    brick_run run;
    for (size_t step = 0; step < BRICK_READINGS; step++) {
        for (size_t brick = 0; brick < BRICKS; brick++) {
            const double sigma = self->settings->plate.sigma[brick];
            run.readings[step][brick] =
                (double)place[brick] + pk_random_normal(&self->noise[brick], sigma);
        }
    }
    return run;
}

static source_step next_batch(void *state, measurement *next, failure *why)
{
    (void)why;
    experiment *self = state;
    const brick_plate *plate = &self->settings->plate;

    brick_visit visit;
    do {
        if (self->next_cell == plate->places * plate->places) {
            return SOURCE_ENDED;
        }
        visit.place[BLUE_BRICK] = self->next_cell / plate->places;
        visit.place[RED_BRICK] = self->next_cell % plate->places;
        self->next_cell++;
    } while (!bricks_fit(plate, visit.place[BLUE_BRICK], visit.place[RED_BRICK]));

    for (size_t run = 0; run < self->batch.count; run++) {
        self->runs[run] = read_sensors(self, visit.place);
    }
    visit.first_run = self->runs[0];
    LIST_APPEND(&self->visited.visits, visit);

    *next = (measurement){.stamp = (nanoseconds)self->visited.visits.count * BATCH_DURATION,
                          .data = &self->batch};
    return SOURCE_MEASURED;
}

static void close_experiment(void *state)
{
    experiment *self = state;
    free(self->visited.visits.items);
    free(self->runs);
    free(self);
}

const source_kind BRICKS_WORLD = {
    .prepare = prepare,
    .release = free,
    .open = open_experiment,
    .next = next_batch,
    .close = close_experiment,
};
