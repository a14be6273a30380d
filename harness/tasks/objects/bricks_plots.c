#include "harness/tasks/objects/bricks_plots.h"

#include "math/scalar.h"
#include "viz/plot.h"

enum {
    SCALE_SAMPLES = 5
};

/** Samples of viridis (Smith and van der Walt), whose lightness rises evenly for every reader. */
static const colour SCALE[SCALE_SAMPLES] = {
    {68, 1, 84, 255},   {59, 82, 139, 255},  {33, 145, 140, 255},
    {94, 201, 98, 255}, {253, 231, 37, 255},
};

static const colour IMPOSSIBLE = {200, 200, 200, 255};

/** In pixels: the room around a map for its title, its labels and its scale. */
static const double LEFT_MARGIN = 26;
static const double TOP_MARGIN = 44;
static const double RIGHT_MARGIN = 68;
static const double BOTTOM_MARGIN = 40;
static const double SCALE_WIDTH = 12;
static const double LABEL_SIZE = 12;

enum {
    PLACES_PER_TICK = 5,
    SCALE_STEPS = 48
};

typedef struct {
    const brick_plate *plate;
    const brick_table *values; /**< NaN leaves a cell blank. */
    double highest;
    const char *title;
} heat_map;

colour brick_colour(size_t brick)
{
    // Okabe and Ito's blue and vermilion.
    return brick == BLUE_BRICK ? (colour){0, 114, 178, 255} : (colour){213, 94, 0, 255};
}

static uint8_t blend(uint8_t from, uint8_t to, double share)
{
    return (uint8_t)lround(from + share * (to - from));
}

static colour scale_colour(double share)
{
    const double last = SCALE_SAMPLES - 1;
    const double along = pk_clamp(share, 0, 1) * last;
    const double step = fmin(floor(along), last - 1);
    const colour from = SCALE[(size_t)step];
    const colour to = SCALE[(size_t)step + 1];

    return (colour){blend(from.red, to.red, along - step),
                    blend(from.green, to.green, along - step),
                    blend(from.blue, to.blue, along - step), UINT8_MAX};
}

/** The square that the cells fill. They are whole pixels, so that no seams show. */
static draw_rect grid_in(const brick_plate *plate, draw_rect area)
{
    const double width = area.width - LEFT_MARGIN - RIGHT_MARGIN;
    const double room = fmin(width, area.height - TOP_MARGIN - BOTTOM_MARGIN);
    const double side = fmax(floor(room / (double)plate->places), 1) * (double)plate->places;
    return (draw_rect){floor(area.x + LEFT_MARGIN + (width - side) / 2), floor(area.y + TOP_MARGIN),
                       side, side};
}

static draw_rect cell_in(const brick_plate *plate, draw_rect grid, size_t blue, size_t red)
{
    const double side = grid.width / (double)plate->places;
    return (draw_rect){grid.x + (double)blue * side,
                       grid.y + grid.height - (double)(red + 1) * side, side, side};
}

static void draw_axes(const heat_map *map, draw_list *list, draw_rect grid)
{
    const text_style centred = {palette_muted, LABEL_SIZE, ALIGN_CENTRE, false};
    const text_style right = {palette_muted, LABEL_SIZE, ALIGN_RIGHT, false};
    const text_style left = {palette_muted, LABEL_SIZE, ALIGN_LEFT, false};
    const text_style bold = {palette_ink, LABEL_SIZE, ALIGN_LEFT, true};
    const double bottom = grid.y + grid.height;

    for (size_t number = PLACES_PER_TICK; number <= map->plate->places; number += PLACES_PER_TICK) {
        const draw_rect cell = cell_in(map->plate, grid, number - 1, number - 1);
        draw_text(list, (pk_vec2){cell.x + cell.width / 2, bottom + LABEL_SIZE}, centred, "%zu",
                  number);
        draw_text(list, (pk_vec2){grid.x - LABEL_SIZE / 2, cell.y + cell.height / 2}, right, "%zu",
                  number);
    }

    draw_text(list, (pk_vec2){grid.x + grid.width / 2, bottom + BOTTOM_MARGIN - LABEL_SIZE},
              centred, "Blue brick's place");
    draw_text(list, (pk_vec2){grid.x, grid.y - LABEL_SIZE}, left, "Red brick's place");
    draw_text(list, (pk_vec2){grid.x, grid.y - TOP_MARGIN + LABEL_SIZE}, bold, "%s", map->title);
}

static void draw_scale(double highest, draw_list *list, draw_rect grid)
{
    const double x = grid.x + grid.width + SCALE_WIDTH;
    for (int step = SCALE_STEPS; step > 0; step--) {
        const double height = grid.height * step / SCALE_STEPS;
        draw_box(list, (draw_rect){x, grid.y + grid.height - height, SCALE_WIDTH, height},
                 scale_colour((step - 1.0) / (SCALE_STEPS - 1)), (draw_pen){0});
    }

    const text_style style = {palette_muted, LABEL_SIZE, ALIGN_LEFT, false};
    for (int half = 0; half <= 2; half++) {
        const pk_vec2 anchor = {x + SCALE_WIDTH + LABEL_SIZE / 3,
                                grid.y + grid.height * (1 - half / 2.0)};
        draw_text(list, anchor, style, "%.2g", highest * half / 2);
    }
}

static void draw_heat_map(const heat_map *map, draw_list *list, draw_rect grid)
{
    for (size_t blue = 0; blue < map->plate->places; blue++) {
        for (size_t red = 0; red < map->plate->places; red++) {
            const draw_rect cell = cell_in(map->plate, grid, blue, red);
            const double value = map->values->at[blue][red];
            if (!bricks_fit(map->plate, blue, red)) {
                draw_box(list, cell, IMPOSSIBLE, (draw_pen){0});
            } else if (!isnan(value)) {
                draw_box(list, cell, scale_colour(value / map->highest), (draw_pen){0});
            }
        }
    }

    draw_box(list, grid, (colour){0}, (draw_pen){.colour = palette_border, .width = 1});
    draw_axes(map, list, grid);
    draw_scale(map->highest, list, grid);
}

void draw_joint_posterior(const brick_plate *plate, const brick_visit *visit, draw_list *list,
                          draw_rect area)
{
    brick_table belief;
    bricks_joint_posterior(plate, &visit->first_run, &belief);

    heat_map map = {plate, &belief, 0, "Joint posterior"};
    for (size_t blue = 0; blue < plate->places; blue++) {
        for (size_t red = 0; red < plate->places; red++) {
            map.highest = fmax(map.highest, belief.at[blue][red]);
        }
    }

    const draw_rect grid = grid_in(plate, area);
    draw_heat_map(&map, list, grid);
    draw_box(list, cell_in(plate, grid, visit->place[BLUE_BRICK], visit->place[RED_BRICK]),
             (colour){0}, (draw_pen){.colour = palette_paper, .width = 2});
}

void draw_brick_marginals(const brick_plate *plate, const brick_table *belief, double highest,
                          draw_list *list, draw_rect area)
{
    double numbers[MOST_BRICK_PLACES];
    for (size_t place = 0; place < plate->places; place++) {
        numbers[place] = (double)place + 1;
    }

    plot *chart =
        plot_create((plot_axis){.label = "Place", .low = 0, .high = (double)plate->places + 1},
                    (plot_axis){.label = "Probability", .low = 0, .high = highest});
    for (size_t brick = 0; brick < BRICKS; brick++) {
        double marginal[MOST_BRICK_PLACES];
        bricks_marginal(plate, belief, brick, marginal);
        plot_line(chart, brick == BLUE_BRICK ? "blue" : "red", plate->places, numbers, marginal,
                  (draw_pen){.colour = brick_colour(brick), .width = 2});
        plot_points(chart, NULL, plate->places, numbers, marginal, brick_colour(brick));
    }

    plot_draw(chart, list, area);
    plot_destroy(chart);
}

void draw_divergence_map(const trial *run, size_t which, draw_list *list, draw_rect area)
{
    const brick_plate *plate = run->source.briefing;
    const bricks_truth *truth = run->source.truth;
    const bricks_estimates *estimates = run->estimators[which].instance.estimates;

    brick_table values;
    for (size_t blue = 0; blue < plate->places; blue++) {
        for (size_t red = 0; red < plate->places; red++) {
            values.at[blue][red] = NAN;
        }
    }
    for (size_t visit = 0; visit < estimates->mean_divergences.count; visit++) {
        const size_t *place = truth->visits.items[visit].place;
        values.at[place[BLUE_BRICK]][place[RED_BRICK]] = estimates->mean_divergences.items[visit];
    }

    // A scale that fitted rounding errors would make them look like a pattern.
    const double least_scale = 0.1;
    heat_map map = {plate, &values, least_scale, run->estimators[which].choice->name};
    for (size_t other = 0; other < run->estimator_count; other++) {
        map.highest = fmax(map.highest, bricks_greatest_divergence(run, other));
    }
    draw_heat_map(&map, list, grid_in(plate, area));
}
