/* The kernel `handeye_step`: an online hand-eye filter takes one view of eight markers. */
#include "bench/kernel.h"

#include "math/mat3.h"
#include "math/random.h"
#include "math/scalar.h"
#include "support/memory.h"

#include <posekeel/handeye_filter.h>

#include <stdlib.h>

enum {
    MARKERS = 8,
    VIEWS = 40
};

static const double LATERAL_SIGMA_M = 0.0005;
static const double DEPTH_SIGMA_M = 0.007;

typedef struct {
    pk_pose3 T_base_hand[VIEWS];
    pk_marker_sighting sightings[VIEWS][MARKERS];
} step_input;

static pk_marker_sighting sight(pk_random *random, pk_pose3 T_camera_base, size_t id)
{
    const pk_vec3 marker = {0.06 * (double)(id % 4) - 0.09, id < 4 ? -0.05 : 0.05, 0};
    pk_vec3 position = pk_pose3_apply(T_camera_base, marker);
    position.x += pk_random_normal(random, LATERAL_SIGMA_M);
    position.y += pk_random_normal(random, LATERAL_SIGMA_M);
    position.z += pk_random_normal(random, DEPTH_SIGMA_M);

    const double lateral = pk_square(LATERAL_SIGMA_M);
    return (pk_marker_sighting){id, position,
                                pk_mat3_diagonal(lateral, lateral, pk_square(DEPTH_SIGMA_M))};
}

static bench_workload make_workload(size_t size)
{
    (void)size;
    step_input *input = allocate(1, sizeof *input);
    pk_random random = pk_random_seeded(1);
    const pk_pose3 T_hand_camera = {{0.03, -0.02, 0.04}, pk_quat_exp((pk_vec3){0.05, -0.03, 0.04})};

    for (size_t i = 0; i < VIEWS; i++) {
        pk_vec3 turn;
        turn.x = pk_random_uniform(&random, -0.5, 0.5);
        turn.y = pk_random_uniform(&random, -0.5, 0.5);
        turn.z = pk_random_uniform(&random, -0.7, 0.7);
        const pk_pose3 T_camera_base = {{0, 0, pk_random_uniform(&random, 0.5, 0.9)},
                                        pk_quat_exp(turn)};

        input->T_base_hand[i] = pk_pose3_inverse(pk_pose3_compose(T_hand_camera, T_camera_base));
        for (size_t id = 0; id < MARKERS; id++) {
            input->sightings[i][id] = sight(&random, T_camera_base, id);
        }
    }
    return (bench_workload){.input = input, .items = VIEWS, .answer_count = 3};
}

typedef struct {
    const step_input *input;
    pk_handeye_filter_config config;
    pk_handeye_filter_result result;
} step_instance;

static void *create(const void *input, pk_handeye_filter_method method)
{
    step_instance *instance = allocate(1, sizeof *instance);
    *instance = (step_instance){.input = input, .config = pk_handeye_filter_defaults()};
    instance->config.method = method;
    return instance;
}

static void run(void *opaque)
{
    step_instance *instance = opaque;
    pk_handeye_filter *filter = NULL;
    if (pk_handeye_filter_create(&instance->config, &filter) != PK_OK) {
        return;
    }

    for (size_t i = 0; i < VIEWS; i++) {
        const pk_handeye_view view = {instance->input->T_base_hand[i], MARKERS,
                                      instance->input->sightings[i]};
        pk_handeye_filter_update(filter, &view, &instance->result);
    }
    pk_handeye_filter_destroy(filter);
}

static void answer(const void *opaque, double *numbers)
{
    const step_instance *instance = opaque;
    const pk_vec3 offset = instance->result.T_mount_camera.pose.translation;
    numbers[0] = offset.x;
    numbers[1] = offset.y;
    numbers[2] = offset.z;
}

static void *create_ekf(const void *input)
{
    return create(input, PK_HANDEYE_EKF);
}

static void *create_iekf(const void *input)
{
    return create(input, PK_HANDEYE_IEKF);
}

static void *create_ukf(const void *input)
{
    return create(input, PK_HANDEYE_UKF);
}

static void *create_sum(const void *input)
{
    return create(input, PK_HANDEYE_SUM_OF_GAUSSIANS);
}

#define IMPLEMENTATION(method, text, creator)                                                      \
    &(const bench_implementation)                                                                  \
    {                                                                                              \
        .name = (method), .description = (text), .create = (creator), .run = run,                  \
        .answer = answer, .destroy = free                                                          \
    }

static const bench_implementation *const implementations[] = {
    IMPLEMENTATION("ekf", "Linearised once, with second-order noise", create_ekf),
    IMPLEMENTATION("iekf", "Linearised again until the step settles", create_iekf),
    IMPLEMENTATION("ukf", "Linearised by sigma points", create_ukf),
    IMPLEMENTATION("sum-of-gaussians", "24 iterated filters until they agree, then one",
                   create_sum),
    NULL,
};

const bench_kernel handeye_step_kernel = {
    .name = "handeye_step",
    .description = "An online hand-eye filter of 30 states takes 40 views of 8 markers, from its "
                   "creation on. The methods must agree on the camera's offset to a millimetre.",
    .item = "view",
    .make_workload = make_workload,
    .implementations = implementations,
    .tolerance = 1e-3,
};
