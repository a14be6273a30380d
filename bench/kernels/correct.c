#include "bench/kernels/correct.h"

#include "filters/ekf3_bank.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    BLOCKS = CORRECT_FILTERS / PK_EKF3_BLOCK
};

/** The range and bearing of a landmark a few metres away, linearised, with correlated noise. */
static pk_ekf3_measurement random_sensor(pk_random *random)
{
    const pk_vec2 along = pk_vec2_direction(pk_random_uniform(random, -PK_PI, PK_PI));
    const double range_m = pk_random_uniform(random, 1, 6);
    return (pk_ekf3_measurement){
        .innovation = {pk_random_normal(random, 0.1), pk_random_normal(random, 0.05)},
        .jacobian = {{-along.x, -along.y, 0}, {along.y / range_m, -along.x / range_m, -1}},
        .noise = {{0.01, 0.001}, {0.001, 0.0025}},
    };
}

static bench_workload make_workload(size_t size)
{
    (void)size;
    correct_input *input = allocate(1, sizeof *input);
    pk_random random = pk_random_seeded(1);

    for (size_t i = 0; i < CORRECT_FILTERS; i++) {
        pk_ekf3 filter = {
            .covariance = {{{0.5, 0.1, 0.02}, {0.1, 0.4, -0.03}, {0.02, -0.03, 0.1}}}};
        for (size_t k = 0; k < 3; k++) {
            filter.state[k] = pk_random_normal(&random, 1);
        }
        input->priors[i] = filter;

        for (size_t j = 0; j < CORRECT_SENSORS; j++) {
            const pk_ekf3_measurement sensor = random_sensor(&random);
            input->measurements[i][j] = sensor;
            for (size_t row = 0; row < 2; row++) {
                const double *h = sensor.jacobian[row];
                const double *x = filter.state;
                input->readings[i][j][row] =
                    h[0] * x[0] + h[1] * x[1] + h[2] * x[2] + sensor.innovation[row];
            }
            pk_ekf3_correct(&filter, &sensor, PK_EKF3_NO_GATE, &(pk_ekf3_result){0});
        }
    }
    return (bench_workload){.input = input,
                            .items = (size_t)CORRECT_FILTERS * CORRECT_SENSORS,
                            .answer_count = (size_t)CORRECT_FILTERS * CORRECT_ANSWER};
}

static void write_answer(const pk_ekf3 *filter, double *numbers)
{
    memcpy(numbers, filter->state, sizeof filter->state);
    memcpy(numbers + 3, filter->covariance.m, sizeof filter->covariance.m);
}

typedef struct {
    const correct_input *input;
    pk_ekf3 filters[CORRECT_FILTERS];
} single_instance;

static void *create_single(const void *input)
{
    single_instance *single = allocate(1, sizeof *single);
    single->input = input;
    return single;
}

static void run_single(void *instance)
{
    single_instance *single = instance;
    for (size_t i = 0; i < CORRECT_FILTERS; i++) {
        single->filters[i] = single->input->priors[i];
        for (size_t j = 0; j < CORRECT_SENSORS; j++) {
            pk_ekf3_result result;
            pk_ekf3_correct(&single->filters[i], &single->input->measurements[i][j],
                            PK_EKF3_NO_GATE, &result);
        }
    }
}

static void answer_single(const void *instance, double *numbers)
{
    const single_instance *single = instance;
    for (size_t i = 0; i < CORRECT_FILTERS; i++) {
        write_answer(&single->filters[i], &numbers[i * CORRECT_ANSWER]);
    }
}

static const bench_implementation correct_single = {
    .name = "posekeel",
    .description = "pk_ekf3_correct, with its NIS and its checks",
    .create = create_single,
    .run = run_single,
    .answer = answer_single,
    .destroy = free,
};

typedef struct {
    pk_ekf3_block priors[BLOCKS];
    pk_ekf3_block filters[BLOCKS];
    pk_ekf3_measurement_block measurements[CORRECT_SENSORS][BLOCKS];
    pk_ekf3_result_block results[BLOCKS];
} bank_instance;

static void *create_bank(const void *untyped_input)
{
    const correct_input *input = untyped_input;
    bank_instance *bank = allocate(1, sizeof *bank);
    for (size_t i = 0; i < CORRECT_FILTERS; i++) {
        pk_ekf3_bank_set(bank->priors, i, &input->priors[i]);
        for (size_t j = 0; j < CORRECT_SENSORS; j++) {
            pk_ekf3_bank_set_measurement(bank->measurements[j], i, &input->measurements[i][j]);
        }
    }
    return bank;
}

static void run_bank(void *instance)
{
    bank_instance *bank = instance;
    const pk_vectors vectors = pk_vectors_best();
    memcpy(bank->filters, bank->priors, sizeof bank->filters);
    for (size_t j = 0; j < CORRECT_SENSORS; j++) {
        pk_ekf3_bank_correct(vectors, BLOCKS, bank->filters, bank->measurements[j], PK_EKF3_NO_GATE,
                             bank->results);
    }
}

static void answer_bank(const void *instance, double *numbers)
{
    const bank_instance *bank = instance;
    for (size_t i = 0; i < CORRECT_FILTERS; i++) {
        const pk_ekf3 filter = pk_ekf3_bank_get(bank->filters, i);
        write_answer(&filter, &numbers[i * CORRECT_ANSWER]);
    }
}

static const bench_implementation correct_bank = {
    .name = "bank",
    .description = "The same steps and checks, with the filters side by side in vector lanes",
    .create = create_bank,
    .run = run_bank,
    .answer = answer_bank,
    .destroy = free,
};

static const bench_implementation *const implementations[] = {
    &correct_single,
    &correct_bank,
#ifdef POSEKEEL_PEERS
    &correct_eigen,
    &correct_opencv,
    &correct_bfl,
#endif
    NULL,
};

const bench_kernel correct_kernel = {
    .name = "correct",
    .description = "The Kalman correction of 3 states by 2 measurements, in double precision. "
                   "Each of 64 filters takes 16 sensors, one after another.",
    .item = "correction",
    .make_workload = make_workload,
    .implementations = implementations,
    .tolerance = 1e-10,
};
