#include "helpers/check.h"
#include "math/dbscan.h"
#include "math/random.h"
#include "math/vector.h"

#include <stdbool.h>

enum {
    MAX_POINTS = 300,
    MIN_POINTS = 4
};
#define RADIUS 0.25

static bool near(pk_vec3 a, pk_vec3 b)
{
    return pk_vec3_distance(a, b) <= RADIUS;
}

/** From the definition: a cluster takes the neighbours of its core points until none is left. */
static size_t plain_dbscan(const pk_vec3 *points, size_t count, int32_t *labels)
{
    size_t neighbours[MAX_POINTS] = {0};
    for (size_t i = 0; i < count; i++) {
        labels[i] = PK_DBSCAN_OUTLIER;
        for (size_t j = 0; j < count; j++) {
            neighbours[i] += near(points[i], points[j]);
        }
    }

    int32_t cluster = 0;
    for (size_t seed = 0; seed < count; seed++) {
        if (neighbours[seed] < MIN_POINTS || labels[seed] != PK_DBSCAN_OUTLIER) {
            continue;
        }

        labels[seed] = cluster;
        for (bool grew = true; grew;) {
            grew = false;
            for (size_t pair = 0; pair < count * count; pair++) {
                const size_t from = pair / count;
                const size_t to = pair % count;
                if (labels[from] == cluster && neighbours[from] >= MIN_POINTS &&
                    labels[to] == PK_DBSCAN_OUTLIER && near(points[from], points[to])) {
                    labels[to] = cluster;
                    grew = true;
                }
            }
        }
        cluster++;
    }
    return (size_t)cluster;
}

static size_t grid_dbscan(const pk_vec3 *points, size_t count, int32_t *labels)
{
    pk_dbscan *dbscan = pk_dbscan_create(count, RADIUS, MIN_POINTS);
    assert_non_null(dbscan);
    const size_t cluster_count = pk_dbscan_run(dbscan, points, count, labels);
    pk_dbscan_destroy(dbscan);
    return cluster_count;
}

TEST(the_grid_agrees_with_the_definition_at_every_density)
{
    pk_random random = pk_random_seeded(1);
    pk_dbscan *dbscan = pk_dbscan_create(MAX_POINTS, RADIUS, MIN_POINTS);
    size_t all_clusters = 0;

    for (int trial = 1; trial <= 30; trial++) {
        const double half_side = 0.05 * trial;
        const size_t count = 1 + pk_random_index(&random, MAX_POINTS);
        pk_vec3 points[MAX_POINTS];
        for (size_t i = 0; i < count; i++) {
            points[i].x = pk_random_uniform(&random, -half_side, half_side);
            points[i].y = pk_random_uniform(&random, -half_side, half_side);
            points[i].z = pk_random_uniform(&random, -half_side, half_side);
        }

        int32_t expected[MAX_POINTS];
        int32_t labels[MAX_POINTS];
        const size_t cluster_count = plain_dbscan(points, count, expected);
        assert_int_equal(pk_dbscan_run(dbscan, points, count, labels), cluster_count);
        assert_memory_equal(labels, expected, count * sizeof labels[0]);
        all_clusters += cluster_count;
    }

    assert_true(all_clusters > 50);
    pk_dbscan_destroy(dbscan);
}

TEST(a_point_at_the_radius_of_a_core_point_joins_but_does_not_spread)
{
    const pk_vec3 points[] = {{0.5, 0, 0}, {0.25, 0, 0}, {0, 0, 0}, {-0.1, 0, 0}, {-0.2, 0, 0}};
    const int32_t expected[] = {PK_DBSCAN_OUTLIER, 0, 0, 0, 0};

    int32_t labels[5];
    assert_int_equal(grid_dbscan(points, 5, labels), 1);
    assert_memory_equal(labels, expected, sizeof expected);
}

TEST(too_few_points_make_no_cluster)
{
    const pk_vec3 points[MIN_POINTS] = {{0, 0, 0}};

    int32_t labels[MIN_POINTS];
    assert_int_equal(grid_dbscan(points, 0, labels), 0);
    assert_int_equal(grid_dbscan(points, MIN_POINTS - 1, labels), 0);
    assert_int_equal(grid_dbscan(points, MIN_POINTS, labels), 1);
}

TEST(points_beyond_the_grid_are_clustered_too)
{
    const pk_vec3 far = {1e100, -1e100, 0};
    const pk_vec3 points[] = {far, far, {2e100, -1e100, 0}, far, far};
    const int32_t expected[] = {0, 0, PK_DBSCAN_OUTLIER, 0, 0};

    int32_t labels[5];
    assert_int_equal(grid_dbscan(points, 5, labels), 1);
    assert_memory_equal(labels, expected, sizeof expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_grid_agrees_with_the_definition_at_every_density),
        cmocka_unit_test(a_point_at_the_radius_of_a_core_point_joins_but_does_not_spread),
        cmocka_unit_test(too_few_points_make_no_cluster),
        cmocka_unit_test(points_beyond_the_grid_are_clustered_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
