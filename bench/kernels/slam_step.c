#include "bench/kernels/slam_step.h"

#include "math/mat3.h"
#include "math/random.h"
#include "math/scalar.h"
#include "slam/filter.h"
#include "support/memory.h"

#include <cblas.h>
#include <stdlib.h>

enum {
    ROWS = 3 * SLAM_STEP_OBSERVATIONS,
    POSE_ERRORS = 6,
};

/* The camera looks along the robot's x axis. */
static const pk_pose3 T_ROBOT_CAMERA = {{0, 0, 0}, {-0.5, 0.5, -0.5, 0.5}};

/* Where the robot truly is, so that the step has something to correct. */
static const pk_pose3 T_MAP_ROBOT = {{0.02, -0.01, 0.01}, {0, 0, 0, 1}};

typedef struct {
    pk_slam_filter *filter;
    pk_pose3_estimate motion;
    pk_slam_observation observations[SLAM_STEP_OBSERVATIONS];
} stepper;

typedef struct {
    int side;
    double *covariance;
    double *gain_root;
} rank_update;

static bench_workload make_workload(size_t size)
{
    slam_step_input *input = allocate(1, sizeof *input);
    input->landmark_count = size;
    input->own_variance_m2 = 4e-4;
    input->shared_variance_m2 = 1e-4;
    input->step_sigma_m = 0.02;
    input->step_sigma_rad = 0.01;
    input->range_sigma_m = 0.02;
    input->bearing_sigma_rad = 0.005;

    // Only the observed landmarks are in view, so no peer spends time on predicting the others.
    pk_random random = pk_random_seeded(1);
    for (size_t i = 0; i < size; i++) {
        input->landmarks[i].x = pk_random_uniform(&random, -5, -2);
        input->landmarks[i].y = pk_random_uniform(&random, -0.7, 0.7);
        input->landmarks[i].z = pk_random_uniform(&random, -0.7, 0.7);
    }

    const pk_pose3 T_camera_map = pk_pose3_inverse(pk_pose3_compose(T_MAP_ROBOT, T_ROBOT_CAMERA));
    for (size_t k = 0; k < SLAM_STEP_OBSERVATIONS; k++) {
        input->seen[k] = k * size / SLAM_STEP_OBSERVATIONS;
        pk_vec3 *landmark = &input->landmarks[input->seen[k]];
        landmark->x = -landmark->x;
        const pk_slam_gaussian point = {.value = pk_pose3_apply(T_camera_map, *landmark)};
        input->readings[k] = pk_range_bearing_from_point(point).value;
    }
    return (bench_workload){.input = input, .items = 1, .answer_count = SLAM_STEP_ANSWER};
}

static pk_status load_map(pk_slam_filter *filter, const slam_step_input *input)
{
    const size_t count = input->landmark_count;
    const size_t side = POSE_ERRORS + 3 * count;
    double *covariance = allocate(side * side, sizeof *covariance);
    for (size_t row = POSE_ERRORS; row < side; row++) {
        for (size_t column = POSE_ERRORS + row % 3; column < side; column += 3) {
            covariance[row * side + column] = input->shared_variance_m2;
        }
        covariance[row * side + row] += input->own_variance_m2;
    }

    const pk_status status =
        pk_slam_filter_import(filter, pk_pose3_identity(), count, input->landmarks, covariance);
    free(covariance);
    return status;
}

static void *create(const void *given)
{
    const slam_step_input *input = given;
    const pk_slam_filter_config config = {PK_SLAM_FILTER_INVARIANT, input->landmark_count,
                                          SLAM_STEP_OBSERVATIONS, T_ROBOT_CAMERA};
    stepper *made = allocate(1, sizeof *made);
    if (pk_slam_filter_create(&config, &made->filter) != PK_OK ||
        load_map(made->filter, input) != PK_OK) {
        out_of_memory();
    }

    made->motion.pose = pk_pose3_identity();
    for (size_t i = 0; i < POSE_ERRORS; i++) {
        made->motion.covariance.m[i][i] =
            pk_square(i < 3 ? input->step_sigma_m : input->step_sigma_rad);
    }

    const double bearing_variance = pk_square(input->bearing_sigma_rad);
    const pk_mat3 noise =
        pk_mat3_diagonal(pk_square(input->range_sigma_m), bearing_variance, bearing_variance);
    for (size_t k = 0; k < SLAM_STEP_OBSERVATIONS; k++) {
        made->observations[k] = (pk_slam_observation){
            input->seen[k],
            pk_range_bearing_to_point((pk_slam_gaussian){input->readings[k], noise})};
    }
    return made;
}

static void run(void *instance)
{
    stepper *self = instance;
    pk_slam_filter_predict(self->filter, &self->motion);
    pk_slam_filter_update(self->filter, self->observations, SLAM_STEP_OBSERVATIONS, NULL);
}

static void answer(const void *instance, double *numbers)
{
    const pk_slam_filter *filter = ((const stepper *)instance)->filter;
    const pk_vec3 points[] = {pk_slam_filter_pose(filter).pose.translation,
                              pk_slam_filter_landmark(filter, 0).value};
    for (size_t i = 0; i < COUNT_OF(points); i++) {
        *numbers++ = points[i].x;
        *numbers++ = points[i].y;
        *numbers++ = points[i].z;
    }
}

static void destroy(void *instance)
{
    pk_slam_filter_destroy(((stepper *)instance)->filter);
    free(instance);
}

static void *create_floor(const void *input)
{
    const size_t side = POSE_ERRORS + 3 * ((const slam_step_input *)input)->landmark_count;
    rank_update *made = allocate(1, sizeof *made);
    made->side = (int)side;
    made->covariance = allocate(side * side, sizeof(double));
    made->gain_root = allocate(ROWS * side, sizeof(double));

    pk_random random = pk_random_seeded(1);
    for (size_t i = 0; i < ROWS * side; i++) {
        made->gain_root[i] = pk_random_uniform(&random, -1, 1);
    }
    return made;
}

static void run_floor(void *instance)
{
    const rank_update *self = instance;
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, self->side, ROWS, -1, self->gain_root,
                self->side, 1, self->covariance, self->side);
}

static void destroy_floor(void *instance)
{
    rank_update *self = instance;
    free(self->covariance);
    free(self->gain_root);
    free(self);
}

static const bench_implementation slam_step_posekeel = {
    .name = "posekeel",
    .description = "The invariant filter of the default method",
    .create = create,
    .run = run,
    .answer = answer,
    .destroy = destroy,
};

static const bench_implementation slam_step_dsyrk = {
    .name = "dsyrk",
    .description = "One bare dsyrk of the same size: the floor for a dense covariance",
    .create = create_floor,
    .run = run_floor,
    .destroy = destroy_floor,
};

static const bench_implementation *const implementations[] = {
    &slam_step_posekeel,
    &slam_step_dsyrk,
#ifdef POSEKEEL_PEERS
    &slam_step_mrpt,
#endif
    NULL,
};

static const size_t sizes[] = {100, 250, SLAM_STEP_PAPER_LANDMARKS, 1000, SLAM_STEP_MOST_LANDMARKS,
                               0};

const bench_kernel slam_step_kernel = {
    .name = "slam_step",
    .description = "One step of a full-covariance EKF over a pose in space and as many landmarks "
                   "as the size says: a prediction, then 20 observations.",
    .item = "step",
    .sizes = sizes,
    .make_workload = make_workload,
    .implementations = implementations,
    .tolerance = 5e-4,
};
