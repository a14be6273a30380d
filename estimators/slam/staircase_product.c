/* BLAS multiplies the zeros too, and first copies both factors. */
#include "slam/staircase_product.h"

#include <cblas.h>

enum {
    LANES = 8,
    STEP_ROWS = 3,
    TILE_VECTORS = 6, /* So that the right factor's part of a tile stays in the nearest cache. */
    TILE_COLUMNS = TILE_VECTORS * LANES,
};

static size_t left_width(const pk_staircase_product *product)
{
    return product->lead + STEP_ROWS * product->steps;
}

#ifdef __x86_64__

#include <immintrin.h>

#define WITH_AVX512 __attribute__((target("avx512f")))
#define UNROLLED _Pragma("GCC unroll 8")

WITH_AVX512 static void multiply_tile(const pk_staircase_product *product, size_t step,
                                      size_t column, double *result)
{
    const size_t width = left_width(product);
    const size_t stride = product->stride;
    const double *left = &product->left[STEP_ROWS * step * width];
    const double *right = &product->right[column];
    double *corner = &result[STEP_ROWS * step * stride + column];

    __m512d sums[STEP_ROWS][TILE_VECTORS] = {0};
    for (size_t k = 0; k < product->lead + STEP_ROWS * (step + 1); k++, right += stride) {
        UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            const __m512d lanes = _mm512_loadu_pd(&right[v * LANES]);
            UNROLLED for (size_t row = 0; row < STEP_ROWS; row++)
            {
                const __m512d factor = _mm512_set1_pd(left[row * width + k]);
                sums[row][v] = _mm512_fmadd_pd(factor, lanes, sums[row][v]);
            }
        }
    }

    UNROLLED for (size_t row = 0; row < STEP_ROWS; row++)
    {
        UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            _mm512_storeu_pd(&corner[row * stride + v * LANES], sums[row][v]);
        }
    }
}

/** The last tile overlaps the one before it, so the matrices must be one tile wide at least. */
static void multiply_with_avx512(const pk_staircase_product *product, double *result)
{
    const size_t last = product->side - TILE_COLUMNS;
    for (size_t column = 0; column < product->side; column += TILE_COLUMNS) {
        for (size_t step = 0; step < product->steps; step++) {
            multiply_tile(product, step, column < last ? column : last, result);
        }
    }
}

#endif

void pk_staircase_multiply(pk_vectors vectors, const pk_staircase_product *product, double *result)
{
#ifdef __x86_64__
    if (vectors == PK_VECTORS_AVX512 && product->side >= TILE_COLUMNS) {
        multiply_with_avx512(product, result);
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
