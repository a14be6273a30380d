#include "math/dbscan.h"
#include "bench/kernel.h"
#include "math/random.h"
#include "math/scalar.h"
#include "math/vector.h"
#include "support/memory.h"

#include <stdlib.h>

/* The settings of Hochdorfer and Schlegel. */
#define RADIUS_M 0.2
enum {
    MIN_POINTS = 4
};

typedef struct {
    size_t count;
    pk_vec3 points[];
} viewpoints;

typedef struct {
    const viewpoints *input;
    int32_t *labels;
    pk_dbscan *grid;
    size_t *neighbours; /**< This and the frontier serve the search of all pairs. */
    size_t *frontier;
} dbscan_instance;

/** Viewpoints strewn along an oval drive through a lab of 15 x 9 m. */
static bench_workload make_workload(size_t size)
{
    viewpoints *input = allocate(1, sizeof *input + size * sizeof input->points[0]);
    input->count = size;

    pk_random random = pk_random_seeded(1);
    for (size_t i = 0; i < size; i++) {
        const double angle = pk_random_uniform(&random, -PK_PI, PK_PI);
        input->points[i].x = 6 * cos(angle) + pk_random_normal(&random, 0.3);
        input->points[i].y = 3 * sin(angle) + pk_random_normal(&random, 0.3);
        input->points[i].z = 0.5 + pk_random_normal(&random, 0.02);
    }
    return (bench_workload){.input = input, .items = size, .answer_count = size};
}

static void *create(const void *input)
{
    dbscan_instance *made = allocate(1, sizeof *made);
    made->input = input;

    const size_t count = made->input->count;
    made->labels = allocate(count, sizeof *made->labels);
    made->neighbours = allocate(count, sizeof *made->neighbours);
    made->frontier = allocate(count, sizeof *made->frontier);
    made->grid = pk_dbscan_create(count, RADIUS_M, MIN_POINTS);
    if (!made->grid) {
        out_of_memory();
    }
    return made;
}

static void run_grid(void *instance)
{
    dbscan_instance *bench = instance;
    pk_dbscan_run(bench->grid, bench->input->points, bench->input->count, bench->labels);
}

/** If the point is a core point, its free neighbours join the cluster and the frontier. */
static size_t expand(dbscan_instance *bench, size_t point, int32_t cluster, size_t length)
{
    const viewpoints *input = bench->input;
    size_t found = 0;
    for (size_t i = 0; i < input->count; i++) {
        const pk_vec3 gap = pk_vec3_subtract(input->points[point], input->points[i]);
        if (pk_vec3_dot(gap, gap) <= pk_square(RADIUS_M)) {
            bench->neighbours[found++] = i;
        }
    }

    for (size_t i = 0; found >= MIN_POINTS && i < found; i++) {
        if (bench->labels[bench->neighbours[i]] == PK_DBSCAN_OUTLIER) {
            bench->labels[bench->neighbours[i]] = cluster;
            bench->frontier[length++] = bench->neighbours[i];
        }
    }
    return length;
}

static void run_all_pairs(void *instance)
{
    dbscan_instance *bench = instance;
    for (size_t i = 0; i < bench->input->count; i++) {
        bench->labels[i] = PK_DBSCAN_OUTLIER;
    }

    int32_t cluster = 0;
    for (size_t seed = 0; seed < bench->input->count; seed++) {
        if (bench->labels[seed] != PK_DBSCAN_OUTLIER) {
            continue;
        }

        size_t length = expand(bench, seed, cluster, 0);
        while (length > 0) {
            length = expand(bench, bench->frontier[length - 1], cluster, length - 1);
        }
        cluster += bench->labels[seed] == cluster;
    }
}

static void answer(const void *instance, double *numbers)
{
    const dbscan_instance *bench = instance;
    for (size_t i = 0; i < bench->input->count; i++) {
        numbers[i] = bench->labels[i];
    }
}

static void destroy(void *instance)
{
    dbscan_instance *bench = instance;
    pk_dbscan_destroy(bench->grid);
    free(bench->labels);
    free(bench->neighbours);
    free(bench->frontier);
    free(bench);
}

static const bench_implementation dbscan_posekeel = {
    .name = "posekeel",
    .description = "A hashed grid, built anew in each run",
    .create = create,
    .run = run_grid,
    .answer = answer,
    .destroy = destroy,
};

static const bench_implementation dbscan_all_pairs = {
    .name = "all_pairs",
    .description = "The textbook algorithm without an index",
    .create = create,
    .run = run_all_pairs,
    .answer = answer,
    .destroy = destroy,
};

static const bench_implementation *const implementations[] = {&dbscan_posekeel, &dbscan_all_pairs,
                                                              NULL};
static const size_t sizes[] = {100, 519, 2000, 0};

const bench_kernel dbscan_kernel = {
    .name = "dbscan",
    .description = "Clustering the viewpoints of a map's landmarks, with 0.2 m and 4 points.",
    .item = "viewpoint",
    .sizes = sizes,
    .make_workload = make_workload,
    .implementations = implementations,
};
