#include "math/dbscan.h"

#include "math/scalar.h"
#include "math/vector.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/*
 * The index is a hashed grid of cubes a little over two radii wide, so the ball around a point
 * lies in the 2 x 2 x 2 cubes that meet at the grid corner nearest to it.
 */
#define CUBE_RADII 2.001
#define MAX_CUBE 1e15 /* Cubes beyond this one are merged with it, which only costs time. */

enum {
    CUBES_AT_CORNER = 8
};

typedef struct {
    pk_vec3 point;
    size_t index;
} entry;

struct pk_dbscan {
    double radius;
    size_t min_points;

    size_t bucket_count; /**< A power of two. */
    size_t *starts;      /**< Of each bucket's entries, and one more for the end of the last. */
    size_t *free_ends;   /**< A bucket's entries before this one are in no cluster yet. */
    entry *entries;
    size_t *frontier; /**< Points of the growing cluster whose neighbours are still to be seen. */
};

typedef struct {
    size_t buckets[CUBES_AT_CORNER];
} neighbourhood;

pk_dbscan *pk_dbscan_create(size_t max_points, double radius, size_t min_points)
{
    pk_dbscan *made = malloc(sizeof *made);
    if (!made) {
        return NULL;
    }

    size_t bucket_count = CUBES_AT_CORNER;
    while (bucket_count / 2 < max_points && bucket_count < SIZE_MAX / 2) {
        bucket_count *= 2;
    }

    *made = (pk_dbscan){
        .radius = radius,
        .min_points = min_points,
        .bucket_count = bucket_count,
        .starts = calloc(bucket_count + 1, sizeof *made->starts),
        .free_ends = calloc(bucket_count, sizeof *made->free_ends),
        .entries = calloc(max_points + 1, sizeof *made->entries),
        .frontier = calloc(max_points + 1, sizeof *made->frontier),
    };
    if (!made->starts || !made->free_ends || !made->entries || !made->frontier) {
        pk_dbscan_destroy(made);
        return NULL;
    }
    return made;
}

void pk_dbscan_destroy(pk_dbscan *dbscan)
{
    if (dbscan) {
        free(dbscan->starts);
        free(dbscan->free_ends);
        free(dbscan->entries);
        free(dbscan->frontier);
        free(dbscan);
    }
}

/** Along one axis: the cube that holds the coordinate, after a shift that is given in cubes. */
static uint64_t cube_of(const pk_dbscan *dbscan, double coordinate, double shift)
{
    const double cubes = coordinate / (CUBE_RADII * dbscan->radius) + shift;
    return (uint64_t)(int64_t)floor(pk_clamp(cubes, -MAX_CUBE, MAX_CUBE));
}

/** The low bits are the cube's parities, so the cubes at one corner never share a bucket. */
static size_t bucket_of_cube(const pk_dbscan *dbscan, uint64_t x, uint64_t y, uint64_t z)
{
    /* The primes of Teschner et al., "Optimized Spatial Hashing for Collision Detection". */
    const uint64_t hash = ((x >> 1) * 73856093) ^ ((y >> 1) * 19349663) ^ ((z >> 1) * 83492791);
    const uint64_t parities = (x & 1) | (y & 1) << 1 | (z & 1) << 2;
    return (size_t)(hash * CUBES_AT_CORNER + parities) & (dbscan->bucket_count - 1);
}

static size_t bucket_of(const pk_dbscan *dbscan, pk_vec3 point)
{
    return bucket_of_cube(dbscan, cube_of(dbscan, point.x, 0), cube_of(dbscan, point.y, 0),
                          cube_of(dbscan, point.z, 0));
}

static neighbourhood neighbourhood_of(const pk_dbscan *dbscan, pk_vec3 point)
{
    const uint64_t x = cube_of(dbscan, point.x, -0.5);
    const uint64_t y = cube_of(dbscan, point.y, -0.5);
    const uint64_t z = cube_of(dbscan, point.z, -0.5);

    neighbourhood around;
    for (uint64_t i = 0; i < CUBES_AT_CORNER; i++) {
        around.buckets[i] = bucket_of_cube(dbscan, x + (i & 1), y + (i >> 1 & 1), z + (i >> 2));
    }
    return around;
}

/** A counting sort of the points by bucket. */
static void build_index(pk_dbscan *dbscan, const pk_vec3 *points, size_t count)
{
    memset(dbscan->starts, 0, (dbscan->bucket_count + 1) * sizeof *dbscan->starts);
    for (size_t i = 0; i < count; i++) {
        dbscan->starts[bucket_of(dbscan, points[i]) + 1]++;
    }

    for (size_t bucket = 0; bucket < dbscan->bucket_count; bucket++) {
        dbscan->starts[bucket + 1] += dbscan->starts[bucket];
        dbscan->free_ends[bucket] = dbscan->starts[bucket];
    }

    for (size_t i = 0; i < count; i++) {
        dbscan->entries[dbscan->free_ends[bucket_of(dbscan, points[i])]++] = (entry){points[i], i};
    }
}

static bool are_neighbours(const pk_dbscan *dbscan, pk_vec3 a, pk_vec3 b)
{
    const pk_vec3 gap = pk_vec3_subtract(a, b);
    return pk_vec3_dot(gap, gap) <= pk_square(dbscan->radius);
}

static bool is_core(const pk_dbscan *dbscan, pk_vec3 point, const neighbourhood *around)
{
    size_t found = 0;
    for (size_t i = 0; i < CUBES_AT_CORNER; i++) {
        const size_t bucket = around->buckets[i];
        for (size_t at = dbscan->starts[bucket]; at < dbscan->starts[bucket + 1]; at++) {
            found += are_neighbours(dbscan, point, dbscan->entries[at].point);
            if (found >= dbscan->min_points) {
                return true;
            }
        }
    }
    return false;
}

/** Moves the bucket's free neighbours of the point to the frontier, and returns its new length. */
static size_t claim_neighbours(pk_dbscan *dbscan, pk_vec3 point, size_t bucket, size_t length)
{
    size_t at = dbscan->starts[bucket];
    while (at < dbscan->free_ends[bucket]) {
        const entry candidate = dbscan->entries[at];
        if (are_neighbours(dbscan, point, candidate.point)) {
            const size_t last = --dbscan->free_ends[bucket];
            dbscan->entries[at] = dbscan->entries[last];
            dbscan->entries[last] = candidate;
            dbscan->frontier[length++] = candidate.index;
        } else {
            at++;
        }
    }
    return length;
}

/** Returns the frontier's new length, which is the old one unless the point is a core point. */
static size_t expand(pk_dbscan *dbscan, pk_vec3 point, size_t length)
{
    const neighbourhood around = neighbourhood_of(dbscan, point);
    if (is_core(dbscan, point, &around)) {
        for (size_t i = 0; i < CUBES_AT_CORNER; i++) {
            length = claim_neighbours(dbscan, point, around.buckets[i], length);
        }
    }
    return length;
}

size_t pk_dbscan_run(pk_dbscan *dbscan, const pk_vec3 *points, size_t count, int32_t *labels)
{
    build_index(dbscan, points, count);
    for (size_t i = 0; i < count; i++) {
        labels[i] = PK_DBSCAN_OUTLIER;
    }

    int32_t cluster_count = 0;
    for (size_t seed = 0; seed < count; seed++) {
        size_t length = labels[seed] == PK_DBSCAN_OUTLIER ? expand(dbscan, points[seed], 0) : 0;
        if (length == 0) {
            continue;
        }

        while (length > 0) {
            const size_t member = dbscan->frontier[--length];
            labels[member] = cluster_count;
            length = expand(dbscan, points[member], length);
        }
        cluster_count++;
    }
    return (size_t)cluster_count;
}
