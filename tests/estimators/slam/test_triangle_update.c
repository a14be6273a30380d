/* The covariance's update against the plain sum, at every vector width. */
#include "helpers/check.h"
#include "math/random.h"
#include "slam/triangle_update.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static double *draw_matrix(pk_random *random, size_t count)
{
    double *values = allocate(count, sizeof *values);
    for (size_t i = 0; i < count; i++) {
        values[i] = pk_random_uniform(random, -1, 1);
    }
    return values;
}

static double plain_change(const pk_triangle_update *update, size_t row, size_t column)
{
    double change = 0;
    for (size_t at = 0; at < update->rank * update->stride; at += update->stride) {
        change -= update->root[at + row] * update->root[at + column];
    }
    for (size_t at = 0; at < update->pairs * update->stride; at += update->stride) {
        change += update->a[at + row] * update->b[at + column];
        change += update->b[at + row] * update->a[at + column];
    }
    return change;
}

static void check_update(pk_vectors vectors, size_t side, size_t rank, size_t pairs)
{
    pk_random random = pk_random_seeded(side);
    const size_t stride = side + 1;
    const size_t rows = rank + 2 * pairs;
    double *factors = draw_matrix(&random, (rows + 1) * stride);
    double *before = draw_matrix(&random, side * stride);
    double *after = allocate(side * stride, sizeof *after);
    double *workspace = draw_matrix(&random, pk_triangle_update_workspace(side, rows));
    memcpy(after, before, side * stride * sizeof *after);

    const pk_triangle_update update = {side,
                                       stride,
                                       rank,
                                       factors,
                                       pairs,
                                       &factors[rank * stride],
                                       &factors[(rank + pairs) * stride],
                                       workspace};
    pk_triangle_update_apply(vectors, &update, after);

    for (size_t row = 0; row < side; row++) {
        for (size_t column = row; column < stride; column++) {
            const double change = column < side ? plain_change(&update, row, column) : 0;
            assert_near(after[row * stride + column], before[row * stride + column] + change,
                        1e-12);
        }
    }
    free(factors);
    free(before);
    free(after);
    free(workspace);
}

TEST(every_width_gives_the_plain_sum_and_stays_inside_the_matrix)
{
    for (pk_vectors vectors = PK_VECTORS_PORTABLE; vectors <= pk_vectors_best(); vectors++) {
        for (size_t side = 1; side < 80; side++) {
            check_update(vectors, side, 1 + side % 7, side % 2 == 0 ? 3 : 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_width_gives_the_plain_sum_and_stays_inside_the_matrix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
