/* BLAS multiplies the zeros too, and first copies both factors. */
#include "slam/staircase_product.h"

#include <cblas.h>

enum {
    LANES = 8,
    STEP_ROWS = 3,
    TILE_VECTORS = 6, /* So that the right factor's part of a tile stays in the nearest cache. */
    TILE_COLUMNS = TILE_VECTORS * LANES,

    // AVX2 has half the registers: 3 x 4 sums, 3 broadcasts and a factor fill all 16.
    STRIP_LANES = 4,
    STRIP_VECTORS = 4,
    STRIP_COLUMNS = STRIP_VECTORS * STRIP_LANES,
};

static size_t left_width(const pk_staircase_product *product)
{
    return product->lead + STEP_ROWS * product->steps;
}

#ifdef __x86_64__

#include <immintrin.h>

#define WITH_AVX2 __attribute__((target("avx2,fma")))
#define WITH_AVX512 __attribute__((target("avx512f")))
#define UNROLLED _Pragma("GCC unroll 8")

/** Writes one step's rows of the result, for a tile or a strip that starts at `column`. */
typedef void part_multiplier(const pk_staircase_product *product, size_t step, size_t column,
                             double *result);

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

WITH_AVX2 static void multiply_strip(const pk_staircase_product *product, size_t step,
                                     size_t column, double *result)
{
    const size_t width = left_width(product);
    const size_t stride = product->stride;
    const double *left = &product->left[STEP_ROWS * step * width];
    const double *right = &product->right[column];
    double *corner = &result[STEP_ROWS * step * stride + column];

    __m256d sums[STEP_ROWS][STRIP_VECTORS] = {0};
    for (size_t k = 0; k < product->lead + STEP_ROWS * (step + 1); k++, right += stride) {
        UNROLLED for (size_t v = 0; v < STRIP_VECTORS; v++)
        {
            const __m256d lanes = _mm256_loadu_pd(&right[v * STRIP_LANES]);
            UNROLLED for (size_t row = 0; row < STEP_ROWS; row++)
            {
                const __m256d factor = _mm256_set1_pd(left[row * width + k]);
                sums[row][v] = _mm256_fmadd_pd(factor, lanes, sums[row][v]);
            }
        }
    }

    UNROLLED for (size_t row = 0; row < STEP_ROWS; row++)
    {
        UNROLLED for (size_t v = 0; v < STRIP_VECTORS; v++)
        {
            _mm256_storeu_pd(&corner[row * stride + v * STRIP_LANES], sums[row][v]);
        }
    }
}

/** The last part overlaps the one before it, so the matrices must be `columns` wide at least. */
static void multiply_in_parts(part_multiplier *multiply, size_t columns,
                              const pk_staircase_product *product, double *result)
{
    const size_t last = product->side - columns;
    for (size_t column = 0; column < product->side; column += columns) {
        for (size_t step = 0; step < product->steps; step++) {
            multiply(product, step, column < last ? column : last, result);
        }
    }
}

#endif

void pk_staircase_multiply(pk_vectors vectors, const pk_staircase_product *product, double *result)
{
#ifdef __x86_64__
    if (vectors == PK_VECTORS_AVX512 && product->side >= TILE_COLUMNS) {
        multiply_in_parts(multiply_tile, TILE_COLUMNS, product, result);
        return;
    }
    if (vectors == PK_VECTORS_AVX2 && product->side >= STRIP_COLUMNS) {
        multiply_in_parts(multiply_strip, STRIP_COLUMNS, product, result);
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
