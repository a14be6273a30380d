/*
 * BLAS takes two passes over the matrix, and reading it costs as much as a third of the arithmetic.
 * With AVX2 and AVX-512 we do both sums on a tile while it is loaded.
 */
#include "slam/triangle_update.h"

#include <cblas.h>
#include <stdint.h>
#include <string.h>

enum {
    WIDEST_LANES = 8,
    TILE_VECTORS = 3,
    PANEL_COLUMNS = TILE_VECTORS * WIDEST_LANES,
};

size_t pk_triangle_update_workspace(size_t side, size_t rows)
{
    return (side + PANEL_COLUMNS) * rows + WIDEST_LANES;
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

/** Lays W, A and B out in panels, each holding all their rows for a few columns. */
static const double *pack_panels(const pk_triangle_update *update)
{
    const size_t misalignment = (uintptr_t)update->workspace / sizeof(double) % WIDEST_LANES;
    double *panels = update->workspace + (WIDEST_LANES - misalignment) % WIDEST_LANES;
    const struct {
        const double *values;
        size_t rows;
    } parts[] = {
        {update->root, update->rank}, {update->a, update->pairs}, {update->b, update->pairs}};

    double *next = panels;
    for (size_t column = 0; column < update->side; column += PANEL_COLUMNS) {
        const size_t left = update->side - column;
        for (size_t part = 0; part < 3; part++) {
            for (size_t row = 0; row < parts[part].rows; row++, next += PANEL_COLUMNS) {
                const double *from = &parts[part].values[row * update->stride + column];
                if (left >= PANEL_COLUMNS) {
                    memcpy(next, from, PANEL_COLUMNS * sizeof *next);
                } else {
                    memset(next, 0, PANEL_COLUMNS * sizeof *next);
                    memcpy(next, from, left * sizeof *next);
                }
            }
        }
    }
    return panels;
}

static const double *panel_column(const pk_triangle_update *update, const double *panels,
                                  size_t column)
{
    const size_t within = column % PANEL_COLUMNS;
    return &panels[(column - within) * (update->rank + 2 * update->pairs) + within];
}

#define PK_LANES_SOURCE "slam/triangle_update_lanes.h"
#include "math/lanes.h"

#endif

void pk_triangle_update_apply(pk_vectors vectors, const pk_triangle_update *update, double *matrix)
{
#ifdef __x86_64__
    if (vectors != PK_VECTORS_PORTABLE) {
        (vectors == PK_VECTORS_AVX512 ? update_8 : update_4)(update, pack_panels(update), matrix);
        return;
    }
#else
    (void)vectors;
#endif
    apply_with_blas(update, matrix);
}
