/** The staircase's product for one vector width; see math/lanes.h. */
#ifdef PK_LANES_FUSED

// With AVX-512, the right factor's part of a tile stays in the nearest cache. With AVX2, 3 x 4
// sums, 3 broadcasts and a factor fill all 16 registers.
#define TILE_VECTORS (PK_LANES == 8 ? 6 : 4)
enum {
    PK_LANES_NAME(TILE_COLUMNS) = TILE_VECTORS * PK_LANES
};

PK_LANES_FUNCTION void PK_LANES_NAME(multiply_tile)(const pk_staircase_product *product,
                                                    size_t step, size_t column, double *result)
{
    const size_t width = left_width(product);
    const size_t stride = product->stride;
    const double *left = &product->left[STEP_ROWS * step * width];
    const double *right = &product->right[column];
    double *corner = &result[STEP_ROWS * step * stride + column];

    pk_lanes sums[STEP_ROWS][TILE_VECTORS] = {0};
    for (size_t k = 0; k < product->lead + STEP_ROWS * (step + 1); k++, right += stride) {
        PK_UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            const pk_lanes lanes = PK_LANES_AT(right[v * PK_LANES]);
            PK_UNROLLED for (size_t row = 0; row < STEP_ROWS; row++)
            {
                sums[row][v] = PK_LANES_FUSED(left[row * width + k], lanes, sums[row][v]);
            }
        }
    }

    PK_UNROLLED for (size_t row = 0; row < STEP_ROWS; row++)
    {
        PK_UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            PK_LANES_AT(corner[row * stride + v * PK_LANES]) = sums[row][v];
        }
    }
}

/** The last tile overlaps the one before it, so the matrices must be one tile wide at least. */
PK_LANES_FUNCTION void PK_LANES_NAME(multiply)(const pk_staircase_product *product, double *result)
{
    const size_t last = product->side - PK_LANES_NAME(TILE_COLUMNS);
    for (size_t column = 0; column < product->side; column += PK_LANES_NAME(TILE_COLUMNS)) {
        for (size_t step = 0; step < product->steps; step++) {
            PK_LANES_NAME(multiply_tile)(product, step, column < last ? column : last, result);
        }
    }
}

#undef TILE_VECTORS
#endif
