/*
 * BLAS takes two passes over the matrix, and reading it costs as much as a third of the arithmetic.
 * With AVX2 and AVX-512 we do both sums on a tile while it is loaded.
 */
#include "slam/triangle_update.h"

#include <cblas.h>
#include <stdint.h>
#include <string.h>

enum {
    LANES = 8,
    TILE_ROWS = 8,
    TILE_VECTORS = 3, /* 8 x 3 sums, 3 factors and a broadcast fill 28 of the 32 registers. */
    TILE_COLUMNS = TILE_VECTORS * LANES,

    // AVX2 has half the lanes and half the registers, so it takes a tile in quarters.
    QUARTER_LANES = LANES / 2,
    QUARTER_ROWS = TILE_ROWS / 2,
    QUARTER_COLUMNS = TILE_COLUMNS / 2,
};

size_t pk_triangle_update_workspace(size_t side, size_t rows)
{
    return (side + TILE_COLUMNS) * rows + LANES;
}

static void apply_with_blas(const pk_triangle_update *update, double *matrix)
{
    const int side = (int)update->side;
    const int stride = (int)update->stride;
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, side, (int)update->rank, -1, update->root,
                stride, 1, matrix, stride);
    if (update->pairs > 0) {
        cblas_dsyr2k(CblasRowMajor, CblasUpper, CblasTrans, side, (int)update->pairs, 1, update->a,
                     stride, update->b, stride, 1, matrix, stride);
    }
}

#ifdef __x86_64__

#include <immintrin.h>

#define WITH_AVX2 __attribute__((target("avx2,fma")))
#define WITH_AVX512 __attribute__((target("avx512f")))
#define UNROLLED _Pragma("GCC unroll 8")

typedef struct {
    __m512d sums[TILE_ROWS][TILE_VECTORS];
} tile;

typedef struct {
    __m256d sums[QUARTER_ROWS][TILE_VECTORS];
} quarter;

/** Updates the tile at `corner`, of which `rows` and `columns` lie inside the matrix. */
typedef void tile_updater(const pk_triangle_update *update, const double *down,
                          const double *across, double *corner, size_t rows, size_t columns);

/** Lays W, A and B out in panels, each holding all their rows for one tile's columns. */
static const double *pack_panels(const pk_triangle_update *update)
{
    const size_t misalignment = (uintptr_t)update->workspace / sizeof(double) % LANES;
    double *panels = update->workspace + (LANES - misalignment) % LANES;
    const struct {
        const double *values;
        size_t rows;
    } parts[] = {
        {update->root, update->rank}, {update->a, update->pairs}, {update->b, update->pairs}};

    double *next = panels;
    for (size_t column = 0; column < update->side; column += TILE_COLUMNS) {
        const size_t left = update->side - column;
        for (size_t part = 0; part < 3; part++) {
            for (size_t row = 0; row < parts[part].rows; row++, next += TILE_COLUMNS) {
                const double *from = &parts[part].values[row * update->stride + column];
                if (left >= TILE_COLUMNS) {
                    memcpy(next, from, TILE_COLUMNS * sizeof *next);
                } else {
                    memset(next, 0, TILE_COLUMNS * sizeof *next);
                    memcpy(next, from, left * sizeof *next);
                }
            }
        }
    }
    return panels;
}

/** Adds `sign` times the outer products of `count` rows of two panels. */
WITH_AVX512 static inline __attribute__((always_inline)) void
add_products(tile *total, int sign, size_t count, const double *down, const double *across)
{
    for (size_t k = 0; k < count; k++, down += TILE_COLUMNS, across += TILE_COLUMNS) {
        UNROLLED for (size_t row = 0; row < TILE_ROWS; row++)
        {
            const __m512d factor = _mm512_set1_pd(down[row]);
            UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
            {
                const __m512d lanes = _mm512_load_pd(&across[v * LANES]);
                __m512d *sum = &total->sums[row][v];
                *sum = sign > 0 ? _mm512_fmadd_pd(factor, lanes, *sum)
                                : _mm512_fnmadd_pd(factor, lanes, *sum);
            }
        }
    }
}

WITH_AVX512 static void update_tile(const pk_triangle_update *update, const double *down,
                                    const double *across, double *corner, size_t rows,
                                    size_t columns)
{
    const size_t stride = update->stride;
    const size_t at_a = update->rank * TILE_COLUMNS;
    const size_t at_b = at_a + update->pairs * TILE_COLUMNS;

    // The matrix comes from memory while the products are formed.
    tile total;
    UNROLLED for (size_t row = 0; row < TILE_ROWS; row++)
    {
        UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            total.sums[row][v] = _mm512_setzero_pd();
            if (row < rows && columns > TILE_COLUMNS) {
                __builtin_prefetch(&corner[row * stride + (v + 1) * LANES], 1);
            }
        }
    }
    add_products(&total, -1, update->rank, down, across);
    add_products(&total, 1, update->pairs, down + at_a, across + at_b);
    add_products(&total, 1, update->pairs, down + at_b, across + at_a);

    const uint32_t inside = columns < TILE_COLUMNS ? (1U << columns) - 1 : UINT32_MAX;
    UNROLLED for (size_t row = 0; row < TILE_ROWS; row++)
    {
        UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            const __mmask8 mask = (__mmask8)(inside >> (v * LANES));
            if (row < rows && mask != 0) {
                double *values = &corner[row * stride + v * LANES];
                const __m512d old = _mm512_maskz_loadu_pd(mask, values);
                _mm512_mask_storeu_pd(values, mask, _mm512_add_pd(old, total.sums[row][v]));
            }
        }
    }
}

WITH_AVX2 static inline __attribute__((always_inline)) void
add_quarter_products(quarter *total, int sign, size_t count, const double *down,
                     const double *across)
{
    for (size_t k = 0; k < count; k++, down += TILE_COLUMNS, across += TILE_COLUMNS) {
        UNROLLED for (size_t row = 0; row < QUARTER_ROWS; row++)
        {
            const __m256d factor = _mm256_set1_pd(down[row]);
            UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
            {
                const __m256d lanes = _mm256_load_pd(&across[v * QUARTER_LANES]);
                __m256d *sum = &total->sums[row][v];
                *sum = sign > 0 ? _mm256_fmadd_pd(factor, lanes, *sum)
                                : _mm256_fnmadd_pd(factor, lanes, *sum);
            }
        }
    }
}

/** The quarter must lie inside the matrix, whose rows are `stride` apart. */
WITH_AVX2 static void update_quarter(const pk_triangle_update *update, const double *down,
                                     const double *across, double *corner, size_t stride)
{
    const size_t at_a = update->rank * TILE_COLUMNS;
    const size_t at_b = at_a + update->pairs * TILE_COLUMNS;

    quarter total;
    UNROLLED for (size_t row = 0; row < QUARTER_ROWS; row++)
    {
        UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            total.sums[row][v] = _mm256_setzero_pd();
            __builtin_prefetch(&corner[row * stride + v * (QUARTER_COLUMNS - 1) / 2], 1);
        }
    }
    add_quarter_products(&total, -1, update->rank, down, across);
    add_quarter_products(&total, 1, update->pairs, down + at_a, across + at_b);
    add_quarter_products(&total, 1, update->pairs, down + at_b, across + at_a);

    UNROLLED for (size_t row = 0; row < QUARTER_ROWS; row++)
    {
        UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            double *values = &corner[row * stride + v * QUARTER_LANES];
            _mm256_storeu_pd(values, _mm256_add_pd(_mm256_loadu_pd(values), total.sums[row][v]));
        }
    }
}

/** For a quarter of which only `rows` and `columns` lie inside the matrix. */
static void update_edge_quarter(const pk_triangle_update *update, const double *down,
                                const double *across, double *corner, size_t rows, size_t columns)
{
    double change[QUARTER_ROWS * QUARTER_COLUMNS] = {0};
    update_quarter(update, down, across, change, QUARTER_COLUMNS);

    for (size_t row = 0; row < rows && row < QUARTER_ROWS; row++) {
        for (size_t column = 0; column < columns && column < QUARTER_COLUMNS; column++) {
            corner[row * update->stride + column] += change[row * QUARTER_COLUMNS + column];
        }
    }
}

static void update_tile_in_quarters(const pk_triangle_update *update, const double *down,
                                    const double *across, double *corner, size_t rows,
                                    size_t columns)
{
    for (size_t row = 0; row < rows && row < TILE_ROWS; row += QUARTER_ROWS) {
        for (size_t left = 0; left < columns && left < TILE_COLUMNS; left += QUARTER_COLUMNS) {
            double *first = &corner[row * update->stride + left];
            if (row + QUARTER_ROWS <= rows && left + QUARTER_COLUMNS <= columns) {
                update_quarter(update, &down[row], &across[left], first, update->stride);
            } else {
                update_edge_quarter(update, &down[row], &across[left], first, rows - row,
                                    columns - left);
            }
        }
    }
}

static void apply_in_tiles(tile_updater *updater, const pk_triangle_update *update, double *matrix)
{
    const double *panels = pack_panels(update);
    const size_t depth = update->rank + 2 * update->pairs;
    const size_t side = update->side;

    // The tiles of a square share one panel, which so stays in the nearest cache.
    for (size_t top = 0; top < side; top += TILE_COLUMNS) {
        for (size_t column = top; column < side; column += TILE_COLUMNS) {
            for (size_t row = top; row < top + TILE_COLUMNS && row < side; row += TILE_ROWS) {
                updater(update, &panels[top * depth + (row - top)], &panels[column * depth],
                        &matrix[row * update->stride + column], side - row, side - column);
            }
        }
    }
}

#endif

void pk_triangle_update_apply(pk_vectors vectors, const pk_triangle_update *update, double *matrix)
{
#ifdef __x86_64__
    if (vectors != PK_VECTORS_PORTABLE) {
        apply_in_tiles(vectors == PK_VECTORS_AVX512 ? update_tile : update_tile_in_quarters, update,
                       matrix);
        return;
    }
#else
    (void)vectors;
#endif
    apply_with_blas(update, matrix);
}
