#include "viz/density.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

/** The grid's numbers stand in these margins, in pixels. */
static const double LEFT_MARGIN = 26;
static const double TOP_MARGIN = 17;

/** Few shades keep the PNG small. */
enum {
    SHADES = 8
};

struct density {
    plan_view view;
    draw_rect area;
    double cells_per_pixel;
    size_t width, height;
    uint32_t *counts;
    size_t points, occupied_cells;
};

density *density_create(const plan_view *view, size_t cells_per_pixel)
{
    const draw_rect area = {view->area.x + LEFT_MARGIN, view->area.y + TOP_MARGIN,
                            floor(fmax(view->area.width - LEFT_MARGIN, 0)),
                            floor(fmax(view->area.height - TOP_MARGIN, 0))};

    density *cloud = allocate(1, sizeof *cloud);
    *cloud = (density){
        .view = *view,
        .area = area,
        .cells_per_pixel = (double)cells_per_pixel,
        .width = (size_t)area.width * cells_per_pixel,
        .height = (size_t)area.height * cells_per_pixel,
    };
    cloud->counts = allocate(cloud->width * cloud->height, sizeof *cloud->counts);
    return cloud;
}

void density_destroy(density *cloud)
{
    free(cloud->counts);
    free(cloud);
}

void density_add(density *cloud, pk_vec2 point)
{
    const pk_vec2 pixel = plan_to_pixel(&cloud->view, point);
    const double column = (pixel.x - cloud->area.x) * cloud->cells_per_pixel;
    const double row = (pixel.y - cloud->area.y) * cloud->cells_per_pixel;

    if (column >= 0 && column < (double)cloud->width && row >= 0 && row < (double)cloud->height) {
        uint32_t *count = &cloud->counts[(size_t)row * cloud->width + (size_t)column];
        cloud->occupied_cells += *count == 0 ? 1 : 0;
        cloud->points++;
        ++*count;
    }
}

static uint8_t mix(uint8_t paper, uint8_t ink, int shade)
{
    return (uint8_t)(paper + (ink - paper) * shade / SHADES);
}

void density_draw(const density *cloud, colour ink)
{
    if (cloud->points == 0) {
        return;
    }

    // A cell with the mean count, or more, is solid.
    const double mean_count = (double)cloud->points / (double)cloud->occupied_cells;
    const size_t cells = cloud->width * cloud->height;
    uint8_t *bytes = allocate(cells, 3);
    for (size_t i = 0; i < cells; i++) {
        const uint32_t count = cloud->counts[i];
        const int shade = count > 0 ? (int)ceil(SHADES * fmin(sqrt(count / mean_count), 1)) : 0;
        bytes[3 * i] = mix(palette_paper.red, ink.red, shade);
        bytes[3 * i + 1] = mix(palette_paper.green, ink.green, shade);
        bytes[3 * i + 2] = mix(palette_paper.blue, ink.blue, shade);
    }

    draw_bitmap(cloud->view.list, (bitmap){cloud->width, cloud->height, 3, bytes}, cloud->area);
    free(bytes);
}
