/* The staircase's product against the plain sum, at every vector width. */
#include "helpers/check.h"
#include "math/random.h"
#include "slam/staircase_product.h"
#include "support/memory.h"

#include <stdlib.h>

static void check_product(pk_vectors vectors, size_t side, size_t steps, size_t lead)
{
    const size_t rows = 3 * steps;
    const size_t width = lead + rows;
    const size_t stride = side + 1;
    double *left = allocate(rows * width, sizeof *left);
    double *right = allocate(width * stride, sizeof *right);
    double *result = allocate(rows * stride, sizeof *result);

    pk_random random = pk_random_seeded(side);
    for (size_t row = 0; row < rows; row++) {
        for (size_t k = 0; k < lead + 3 * (row / 3 + 1); k++) {
            left[row * width + k] = pk_random_uniform(&random, -1, 1);
        }
    }
    for (size_t i = 0; i < width * stride; i++) {
        right[i] = pk_random_uniform(&random, -1, 1);
    }

    const pk_staircase_product product = {steps, lead, left, side, stride, right};
    pk_staircase_multiply(vectors, &product, result);

    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < stride; column++) {
            double sum = 0;
            for (size_t k = 0; k < width && column < side; k++) {
                sum += left[row * width + k] * right[k * stride + column];
            }
            assert_near(result[row * stride + column], sum, 1e-12);
        }
    }
    free(left);
    free(right);
    free(result);
}

TEST(every_width_gives_the_plain_sum_and_stays_inside_the_result)
{
    for (pk_vectors vectors = PK_VECTORS_PORTABLE; vectors <= pk_vectors_best(); vectors++) {
        for (size_t side = 1; side < 150; side++) {
            check_product(vectors, side, 1 + side % 5, side % 7);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_width_gives_the_plain_sum_and_stays_inside_the_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
