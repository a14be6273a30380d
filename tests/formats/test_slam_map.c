#include "formats/slam_map.h"
#include "helpers/check.h"
#include "helpers/scratch.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum {
    COVARIANCE_NUMBERS = 9 * 9,
    BINARY_FILE_BYTES = 24 + 56 + 172 + 4 * 9 * 10 + 4, /* By docs/formats.md. */
};

static pk_slam_map example(void)
{
    pk_slam_map map = slam_map_allocate(1);
    map.T_map_robot = (pk_pose3){{1, 2, 3}, {0, 0.6, 0, 0.8}};
    map.landmarks[0].id = 77;
    map.landmarks[0].position = (pk_vec3){4, -5, 0.25};
    map.landmarks[0].covariance = (pk_mat3){{{0.01, 0, 0}, {0, 0.04, 0}, {0, 0, 0.04}}};
    map.landmarks[0].viewpoint = (pk_vec3){7, 8, 9};
    map.landmarks[0].cluster = -1;
    map.landmarks[0].sightings = 12;
    map.landmarks[0].on_probation = true;
    map.landmarks[0].descriptor.surf.values[PK_SURF_VALUES - 1] = 1;
    for (size_t i = 0; i < COVARIANCE_NUMBERS; i++) {
        const size_t row_plus_column = i / 9 + i % 9;
        map.covariance[i] = 1 / (double)(row_plus_column + 3);
    }
    return map;
}

/** Saves the example, and then overwrites one byte of the file. */
static const char *saved_with(long offset, int byte)
{
    const char *path = scratch_path("spoilt.map");
    pk_slam_map map = example();
    failure why = {0};
    assert_true(slam_map_write(&map, PK_FEATURE_BINARY, path, &why));
    slam_map_free(&map);

    FILE *file = fopen(path, "r+b");
    assert_non_null(file);
    fseek(file, 0, SEEK_END);
    assert_int_equal(ftell(file), BINARY_FILE_BYTES);
    fseek(file, offset, SEEK_SET);
    fputc(byte, file);
    fclose(file);
    return path;
}

static void assert_refused(const char *path, const char *reason)
{
    pk_slam_map map;
    failure why = {0};
    assert_false(slam_map_read(path, PK_FEATURE_BINARY, &map, &why));
    assert_contains(why.message, path);
    assert_contains(why.message, reason);
}

TEST(a_map_comes_back_bit_for_bit)
{
    const char *path = scratch_path("lab.map");
    pk_slam_map saved = example();
    pk_slam_map loaded;
    failure why = {0};
    assert_true(slam_map_write(&saved, PK_FEATURE_SURF, path, &why));
    assert_true(slam_map_read(path, PK_FEATURE_SURF, &loaded, &why));

    assert_int_equal(loaded.landmark_count, 1);
    assert_memory_equal(&loaded.T_map_robot, &saved.T_map_robot, sizeof(pk_pose3));
    assert_memory_equal(loaded.landmarks, saved.landmarks, sizeof(pk_slam_landmark));
    assert_memory_equal(loaded.covariance, saved.covariance, COVARIANCE_NUMBERS * sizeof(double));
    assert_refused(path, "does not hold binary features");

    saved.covariance[3] = NAN;
    assert_true(slam_map_write(&saved, PK_FEATURE_BINARY, path, &why));
    assert_refused(path, "not finite");
    slam_map_free(&saved);
    slam_map_free(&loaded);
}

TEST(a_wrong_or_damaged_file_is_named_with_the_reason)
{
    assert_refused(scratch_path("missing.map"), "cannot open");
    assert_refused(scratch_file("map.ply", "ply\n"), "not a Posekeel map");
    assert_refused(saved_with(12, 2), "version 2");
    assert_refused(saved_with(23, 1), "over the limit");
    assert_refused(saved_with(100, 1), "damaged");
    assert_refused(saved_with(BINARY_FILE_BYTES, 0), "damaged");

    const char *path = saved_with(0, 'p');
    assert_int_equal(truncate(path, BINARY_FILE_BYTES - 1), 0);
    assert_refused(path, "cut short");
}

TEST(a_ply_file_has_a_vertex_for_each_landmark)
{
    const char *path = scratch_path("lab.ply");
    pk_slam_map map = example();
    failure why = {0};
    assert_true(slam_map_write_ply(&map, path, &why));
    assert_contains(scratch_read(path), "element vertex 1\n");
    assert_contains(scratch_read(path), "end_header\n4.000000 -5.000000 0.250000 0.300000 12 -1\n");
    slam_map_free(&map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_map_comes_back_bit_for_bit),
        cmocka_unit_test(a_wrong_or_damaged_file_is_named_with_the_reason),
        cmocka_unit_test(a_ply_file_has_a_vertex_for_each_landmark),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
