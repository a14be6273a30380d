#include "features/plane.h"

/** Two taps at the widest spacing. */
static const int MARGIN = 4;

size_t pk_plane_scratch_size(int width)
{
    return (size_t)width + 2 * (size_t)MARGIN;
}

static const float *nearest_row(pk_plane plane, int y)
{
    y = y < 0 ? 0 : y;
    return pk_plane_row(plane, y < plane.height ? y : plane.height - 1);
}

static void weigh(const float *const taps[5], int count, float *restrict sum)
{
    for (int x = 0; x < count; x++) {
        sum[x] = (taps[0][x] + taps[4][x] + 4 * (taps[1][x] + taps[3][x]) + 6 * taps[2][x]) / 16;
    }
}

void pk_plane_blur(pk_plane source, int spacing, float *scratch, pk_plane blurred)
{
    float *line = scratch + MARGIN;

    for (int y = 0; y < source.height; y++) {
        const float *rows[5];
        const float *columns[5];
        for (int tap = 0; tap < 5; tap++) {
            const int offset = (tap - 2) * spacing;
            rows[tap] = nearest_row(source, y + offset);
            columns[tap] = line + offset;
        }

        weigh(rows, source.width, line);
        for (int beyond = 1; beyond <= MARGIN; beyond++) {
            line[-beyond] = line[0];
            line[source.width - 1 + beyond] = line[source.width - 1];
        }
        weigh(columns, source.width, pk_plane_row(blurred, y));
    }
}

void pk_plane_shrink(pk_plane source, float factor, float *scratch, pk_plane shrunk)
{
    for (int y = 0; y < shrunk.height; y++) {
        const float row = (float)y * factor;
        const float down = row - (float)(int)row;
        const float *above = nearest_row(source, (int)row);
        const float *below = nearest_row(source, (int)row + 1);
        for (int x = 0; x < source.width; x++) {
            scratch[x] = above[x] + down * (below[x] - above[x]);
        }
        scratch[source.width] = scratch[source.width - 1];

        float *out = pk_plane_row(shrunk, y);
        for (int x = 0; x < shrunk.width; x++) {
            const float column = (float)x * factor;
            const float *left = scratch + (int)column;
            out[x] = left[0] + (column - (float)(int)column) * (left[1] - left[0]);
        }
    }
}
