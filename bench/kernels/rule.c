#include "objects/physics/rule.h"
#include "bench/kernel.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "objects/physics/bullet.h"
#include "sim/noise.h"
#include "support/memory.h"

#include <stdlib.h>

#define POSITION_SIGMA_M 0.02 /* A detector's mean error of about 3.4 cm, as in the paper. */
#define ROTATION_SIGMA_DEG 3.0
#define CARTON_SIZE_M ((pk_vec3){0.16, 0.12, 0.06})
#define CAN_RADIUS_M 0.035
#define CAN_HEIGHT_M 0.1

/* Stepping is given a coarse step and an early end, which are in its favour. */
#define STEP_S (1.0 / 120)
#define STILL_M 2e-4
enum {
    MAX_STEPS = 120,
    PARTICLES = 200,
    MAX_BODIES = 2
};

static const pk_table table = {.normal = {0, 0, 1}};

typedef struct {
    size_t body_count;
    pk_pose3 poses[PARTICLES][MAX_BODIES];
} particles;

typedef struct {
    size_t body_count;
    pk_shape *carton;
    pk_shape *can;
    pk_body bodies[PARTICLES][MAX_BODIES];
    pk_bullet_world *world;
    pk_violation violations[PARTICLES];
} rule_instance;

/** A carton on the table, and at size 2, a can on the carton. */
static bench_workload make_workload(size_t size)
{
    particles *input = allocate(1, sizeof *input);
    input->body_count = size == MAX_BODIES ? MAX_BODIES : 1;
    const double heights_m[] = {CARTON_SIZE_M.z / 2, CARTON_SIZE_M.z + CAN_HEIGHT_M / 2};

    pk_random random = pk_random_seeded(1);
    for (size_t n = 0; n < PARTICLES; n++) {
        for (size_t i = 0; i < input->body_count; i++) {
            pk_pose3 *pose = &input->poses[n][i];
            pose->translation = normal_vector(&random, POSITION_SIGMA_M);
            pose->translation.z += heights_m[i];
            pose->rotation = pk_quat_exp(normal_vector(&random, pk_radians(ROTATION_SIGMA_DEG)));
        }
    }
    return (bench_workload){.input = input, .items = PARTICLES, .answer_count = PARTICLES};
}

static void *create(const void *input)
{
    const particles *given = input;
    rule_instance *made = allocate(1, sizeof *made);
    made->body_count = given->body_count;
    if (pk_shape_create_box(CARTON_SIZE_M, &made->carton) != PK_OK ||
        pk_shape_create_cylinder(CAN_RADIUS_M, CAN_HEIGHT_M, &made->can) != PK_OK) {
        out_of_memory();
    }

    for (size_t n = 0; n < PARTICLES; n++) {
        made->bodies[n][0] = (pk_body){made->carton, given->poses[n][0]};
        made->bodies[n][1] = (pk_body){made->can, given->poses[n][1]};
    }

    made->world = pk_bullet_world_create(made->bodies[0], made->body_count, table);
    if (!made->world) {
        out_of_memory();
    }
    return made;
}

static void run_queries(void *instance)
{
    rule_instance *bench = instance;
    for (size_t n = 0; n < PARTICLES; n++) {
        bench->violations[n] = pk_rule_violation(bench->bodies[n], bench->body_count, table);
    }
}

static double step_to_rest(pk_bullet_world *world, const pk_body *bodies, size_t count)
{
    bool still = false;
    for (int step = 0; step < MAX_STEPS && !still; step++) {
        still = pk_bullet_world_advance(world, STEP_S, 1) < STILL_M;
    }

    double farthest_m = 0;
    for (size_t i = 0; i < count; i++) {
        const pk_vec3 rest = pk_bullet_world_pose(world, i).translation;
        farthest_m = fmax(farthest_m, pk_vec3_distance(rest, bodies[i].T_world_shape.translation));
    }
    return farthest_m;
}

/** As in the paper, a particle is simulated only if it has a body that does not collide. */
static void run_stepping(void *instance)
{
    rule_instance *bench = instance;
    for (size_t n = 0; n < PARTICLES; n++) {
        for (size_t i = 0; i < bench->body_count; i++) {
            pk_bullet_world_place(bench->world, i, bench->bodies[n][i].T_world_shape);
        }

        pk_violation found = {0};
        bool hovers = false;
        for (size_t i = 0; i < bench->body_count; i++) {
            const double depth_m = pk_bullet_world_penetration(bench->world, i);
            found.penetration_m = fmax(found.penetration_m, depth_m);
            hovers = hovers || depth_m == 0;
        }

        if (hovers) {
            found.hover_m = step_to_rest(bench->world, bench->bodies[n], bench->body_count);
        }
        bench->violations[n] = found;
    }
}

/** The penetrations must agree. The hover distances differ by definition. */
static void answer(const void *instance, double *numbers)
{
    const rule_instance *bench = instance;
    for (size_t n = 0; n < PARTICLES; n++) {
        numbers[n] = bench->violations[n].penetration_m;
    }
}

static void destroy(void *instance)
{
    rule_instance *bench = instance;
    pk_bullet_world_destroy(bench->world);
    pk_shape_destroy(bench->carton);
    pk_shape_destroy(bench->can);
    free(bench);
}

static const bench_implementation rule_posekeel = {
    .name = "posekeel",
    .description = "GJK, EPA and a sweep on reused shapes, on one thread",
    .create = create,
    .run = run_queries,
    .answer = answer,
    .destroy = destroy,
};

static const bench_implementation rule_stepping = {
    .name = "stepping",
    .description = "Bullet's contactTest, then stepping to rest, in a reused world",
    .create = create,
    .run = run_stepping,
    .answer = answer,
    .destroy = destroy,
};

static const bench_implementation *const implementations[] = {&rule_posekeel, &rule_stepping, NULL};
static const size_t sizes[] = {MAX_BODIES, 0};

const bench_kernel rule_kernel = {
    .name = "rule",
    .description = "Penetration and hover distance of a carton on a table, as in the paper's "
                   "experiment; at size 2, with a can on the carton.",
    .item = "particle",
    .sizes = sizes,
    .also_unsized = true,
    .make_workload = make_workload,
    .implementations = implementations,
    .tolerance = 0.001,
};
