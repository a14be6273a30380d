/** The neighbour search for one vector width; see math/lanes.h. A lane holds two floats. */

PK_LANES_FUNCTION void PK_LANES_NAME(search)(const pk_outline *fixed, const pk_outline *moving,
                                             float reach_m, int32_t *nearest)
{
    typedef float floats __attribute__((vector_size(8 * PK_LANES), aligned(4), may_alias));
    typedef int32_t integers __attribute__((vector_size(8 * PK_LANES), aligned(4), may_alias));
    const size_t width = sizeof(floats) / sizeof(float);

    for (size_t first = 0; first < moving->count; first += width) {
        const floats x = *(const floats *)&moving->x[first];
        const floats y = *(const floats *)&moving->y[first];
        const pk_box near = bounding_box(moving, first, width, reach_m);

        floats least = (floats){0} + reach_m * reach_m;
        integers best = (integers){0} - 1;

        for (size_t run = 0; run * PK_OUTLINE_RUN < fixed->count; run++) {
            if (!boxes_overlap(near, fixed->boxes[run])) {
                continue;
            }

            for (size_t member = 0; member < PK_OUTLINE_RUN; member++) {
                const size_t index = run * PK_OUTLINE_RUN + member;
                const floats offset_x = x - fixed->x[index];
                const floats offset_y = y - fixed->y[index];
                const floats squared = offset_x * offset_x + offset_y * offset_y;

                const integers closer = squared < least;
                least = (floats)((closer & (integers)squared) | (~closer & (integers)least));
                best = (closer & (int32_t)index) | (~closer & best);
            }
        }
        *(integers *)&nearest[first] = best;
    }
}
