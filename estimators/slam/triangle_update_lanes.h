/** The triangle's update for one vector width; see math/lanes.h. */
#ifdef PK_LANES_FUSED

// The sums, 3 factors and a broadcast fill 28 of AVX-512's 32 registers, and all 16 of AVX2's.
#define TILE_ROWS PK_LANES
#define TILE_COLUMNS ((size_t)TILE_VECTORS * PK_LANES)

/** Adds the outer products of `count` rows of two panels. */
PK_LANES_FUNCTION __attribute__((always_inline)) void
PK_LANES_NAME(add_products)(pk_lanes sums[TILE_ROWS][TILE_VECTORS], size_t count,
                            const double *down, const double *across)
{
    for (size_t k = 0; k < count; k++, down += PANEL_COLUMNS, across += PANEL_COLUMNS) {
        PK_UNROLLED for (size_t row = 0; row < TILE_ROWS; row++)
        {
            PK_UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
            {
                const pk_lanes lanes = PK_LANES_AT(across[v * PK_LANES]);
                sums[row][v] = PK_LANES_FUSED(down[row], lanes, sums[row][v]);
            }
        }
    }
}

/** The tile at `corner` must lie inside the matrix, whose rows are `stride` apart. */
PK_LANES_FUNCTION void PK_LANES_NAME(update_tile)(const pk_triangle_update *update,
                                                  const double *down, const double *across,
                                                  double *corner, size_t stride)
{
    const size_t at_a = update->rank * PANEL_COLUMNS;
    const size_t at_b = at_a + update->pairs * PANEL_COLUMNS;

    // The matrix comes from memory while the products are formed.
    pk_lanes sums[TILE_ROWS][TILE_VECTORS];
    PK_UNROLLED for (size_t row = 0; row < TILE_ROWS; row++)
    {
        PK_UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            sums[row][v] = (pk_lanes){0};
            __builtin_prefetch(&corner[row * stride + (v + 1) * PK_LANES], 1);
        }
    }

    // W' W is lost, and a sign inside the loop would cost a register that AVX2 does not have.
    PK_LANES_NAME(add_products)(sums, update->rank, down, across);
    PK_UNROLLED for (size_t row = 0; row < TILE_ROWS; row++)
    {
        PK_UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            sums[row][v] = -sums[row][v];
        }
    }
    PK_LANES_NAME(add_products)(sums, update->pairs, down + at_a, across + at_b);
    PK_LANES_NAME(add_products)(sums, update->pairs, down + at_b, across + at_a);

    PK_UNROLLED for (size_t row = 0; row < TILE_ROWS; row++)
    {
        PK_UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++)
        {
            PK_LANES_AT(corner[row * stride + v * PK_LANES]) += sums[row][v];
        }
    }
}

/** Updates as much of the tile at `top` and `left` as lies inside the matrix. */
PK_LANES_FUNCTION void PK_LANES_NAME(update_at)(const pk_triangle_update *update,
                                                const double *panels, size_t top, size_t left,
                                                double *matrix)
{
    const double *down = panel_column(update, panels, top);
    const double *across = panel_column(update, panels, left);
    double *corner = &matrix[top * update->stride + left];
    if (top + TILE_ROWS <= update->side && left + TILE_COLUMNS <= update->side) {
        PK_LANES_NAME(update_tile)(update, down, across, corner, update->stride);
        return;
    }

    double change[TILE_ROWS * TILE_COLUMNS] = {0};
    PK_LANES_NAME(update_tile)(update, down, across, change, TILE_COLUMNS);
    for (size_t row = 0; row < TILE_ROWS && top + row < update->side; row++) {
        for (size_t column = 0; column < TILE_COLUMNS && left + column < update->side; column++) {
            corner[row * update->stride + column] += change[row * TILE_COLUMNS + column];
        }
    }
}

PK_LANES_FUNCTION void PK_LANES_NAME(update)(const pk_triangle_update *update, const double *panels,
                                             double *matrix)
{
    // The tiles of a band share one panel, which so stays in the nearest cache.
    for (size_t band = 0; band < update->side; band += PANEL_COLUMNS) {
        for (size_t left = band; left < update->side; left += TILE_COLUMNS) {
            for (size_t top = band; top < band + PANEL_COLUMNS && top < update->side;
                 top += TILE_ROWS) {
                PK_LANES_NAME(update_at)(update, panels, top, left, matrix);
            }
        }
    }
}

#undef TILE_ROWS
#undef TILE_COLUMNS
#endif
