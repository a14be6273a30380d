/* BLAS multiplies the zeros too, and first copies both factors. */
#include "slam/staircase_product.h"

#include <cblas.h>

enum {
    STEP_ROWS = 3
};

static size_t left_width(const pk_staircase_product *product)
{
    return product->lead + STEP_ROWS * product->steps;
}

#define PK_LANES_SOURCE "slam/staircase_product_lanes.h"
#include "math/lanes.h"

void pk_staircase_multiply(pk_vectors vectors, const pk_staircase_product *product, double *result)
{
#ifdef __x86_64__
    if (vectors == PK_VECTORS_AVX512 && product->side >= TILE_COLUMNS_8) {
        multiply_8(product, result);
        return;
    }
    if (vectors == PK_VECTORS_AVX2 && product->side >= TILE_COLUMNS_4) {
        multiply_4(product, result);
        return;
    }
#else
    (void)vectors;
#endif
    const int width = (int)left_width(product);
    const int stride = (int)product->stride;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)(STEP_ROWS * product->steps),
                (int)product->side, width, 1, product->left, width, product->right, stride, 0,
                result, stride);
}
