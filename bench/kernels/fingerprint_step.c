#include "bench/kernel.h"
#include "math/random.h"
#include "support/memory.h"

#include <posekeel/fingerprint.h>

#include <math.h>
#include <stdlib.h>

enum {
    CELLS = 600,
    STEPS = 200
};

static const double CELL_M = 0.05;
static const double START_M = 2;
static const double STEP_M = 0.1;
static const double ODOMETER_SCALE = 1.02;
static const double NOISE_LUX = 3;

typedef struct {
    size_t particles;
    pk_fingerprint_cell cells[CELLS];
    double readings_lux[STEPS];
} corridor;

typedef struct {
    const corridor *input;
    double distance_m;
} tracker_instance;

/** Lamps at two spacings, so that the pattern does not repeat. */
static double light_lux(double distance_m)
{
    return 300 + 120 * sin(2.1 * distance_m) + 60 * sin(0.77 * distance_m);
}

static bench_workload make_workload(size_t size)
{
    corridor *input = allocate(1, sizeof *input);
    input->particles = size > 0 ? size : pk_fingerprint_tracker_defaults().particles;
    for (size_t i = 0; i < CELLS; i++) {
        input->cells[i] = (pk_fingerprint_cell){light_lux((double)i * CELL_M), NOISE_LUX};
    }

    pk_random random = pk_random_seeded(1);
    for (size_t i = 0; i < STEPS; i++) {
        input->readings_lux[i] =
            light_lux(START_M + (double)(i + 1) * STEP_M) + pk_random_normal(&random, NOISE_LUX);
    }
    return (bench_workload){.input = input, .items = STEPS, .answer_count = 1};
}

static void *create(const void *input)
{
    tracker_instance *made = allocate(1, sizeof *made);
    made->input = input;
    return made;
}

static void run(void *instance)
{
    tracker_instance *bench = instance;
    const pk_fingerprint_database database = {.cell_m = CELL_M,
                                              .cell_count = CELLS,
                                              .condition_count = 1,
                                              .logarithmic = true,
                                              .cells = bench->input->cells};
    pk_fingerprint_tracker_config config = pk_fingerprint_tracker_defaults();
    config.start_m = START_M;
    config.particles = bench->input->particles;

    pk_fingerprint_tracker *tracker = NULL;
    bool sound = pk_fingerprint_tracker_create(&config, &database, &tracker) == PK_OK;
    const pk_fingerprint_step step = {.has_odometer = true, .odometer_m = STEP_M / ODOMETER_SCALE};
    for (size_t i = 0; sound && i < STEPS; i++) {
        sound = pk_fingerprint_tracker_predict(tracker, step) == PK_OK &&
                pk_fingerprint_tracker_correct(tracker, bench->input->readings_lux[i]) == PK_OK;
        bench->distance_m = pk_fingerprint_tracker_estimate(tracker).distance_m;
    }

    if (!sound) {
        bench->distance_m = NAN;
    }
    pk_fingerprint_tracker_destroy(tracker);
}

static void answer(const void *instance, double *numbers)
{
    numbers[0] = ((const tracker_instance *)instance)->distance_m;
}

static double error_mm(const void *input, const double *found)
{
    (void)input;
    return 1e3 * fabs(found[0] - (START_M + STEPS * STEP_M));
}

static const bench_implementation tracker_posekeel = {
    .name = "posekeel",
    .description = "The tracker, from its creation on",
    .create = create,
    .run = run,
    .answer = answer,
    .destroy = free,
};

static const bench_implementation *const implementations[] = {&tracker_posekeel, NULL};
static const size_t sizes[] = {100, 400, 1600, 0};

const bench_kernel fingerprint_step_kernel = {
    .name = "fingerprint_step",
    .description = "A move, a light reading and an estimate, every 10 cm along 20 m of corridor, "
                   "with the default number of particles or as many as the size says. The error "
                   "is that of the last estimate.",
    .item = "step",
    .sizes = sizes,
    .also_unsized = true,
    .make_workload = make_workload,
    .implementations = implementations,
    .error_name = "error_mm",
    .error = error_mm,
};
