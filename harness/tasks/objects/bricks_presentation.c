/* The bricks in the live view, and Figures 4 to 6 of Grundmann et al. in the report. */
#include "harness/tasks/objects/bricks_plots.h"

#include <stdlib.h>

/** The state of the paper's Figure 2, counted from 0. */
static const size_t EXAMPLE[BRICKS] = {8, 13};

static const double PAPER_INDEPENDENT_DIVERGENCE = 0.89;

/** In pixels. */
static const double EXAMPLE_HEIGHT = 310;
static const double MAP_HEIGHT = 450;
static const double LARGEST_STUD = 30;

static const brick_visit *latest_visit(const trial *running)
{
    const bricks_truth *truth = running->source.truth;
    return truth->visits.count > 0 ? &truth->visits.items[truth->visits.count - 1] : NULL;
}

static void draw_scene(const trial *running, viewpoint eye, draw_list *list, draw_rect area)
{
    (void)eye;
    area.width /= (double)running->estimator_count;
    for (size_t which = 0; which < running->estimator_count; which++) {
        draw_divergence_map(running, which, list, area);
        area.x += area.width;
    }
}

static size_t list_legend(const trial *running, legend_entry entries[MOST_LEGEND_ENTRIES])
{
    (void)running;
    entries[0] =
        (legend_entry){"readings of blue", LEGEND_DOT, {.colour = brick_colour(BLUE_BRICK)}};
    entries[1] = (legend_entry){"readings of red", LEGEND_DOT, {.colour = brick_colour(RED_BRICK)}};
    return BRICKS;
}

static char *describe(const trial *running, size_t which)
{
    const double greatest = bricks_greatest_divergence(running, which);
    return isnan(greatest) ? copy_text("") : format_text("KL up to %.2g", greatest);
}

static void draw_panel(const trial *running, draw_list *list, draw_rect area)
{
    const brick_visit *visit = latest_visit(running);
    if (visit != NULL) {
        draw_joint_posterior(running->source.briefing, visit, list, area);
    }
}

/** The plate from the side, with the bricks on it and one run's readings above them. */
static void draw_strip(const trial *running, draw_list *list, draw_rect area)
{
    const brick_plate *plate = running->source.briefing;
    const brick_visit *visit = latest_visit(running);
    const double length = (double)plate->least_distance;
    const double span = (double)plate->places - 1 + length;
    const double stud = fmin(area.width / span, LARGEST_STUD);
    const double left = area.x + (area.width - span * stud) / 2;
    const double top = area.y + area.height / 2 + stud;

    draw_clip(list, area);
    draw_box(list, (draw_rect){left, top, span * stud, stud / 2}, palette_wall, (draw_pen){0});
    for (size_t brick = 0; visit != NULL && brick < BRICKS; brick++) {
        const draw_rect body = {left + (double)visit->place[brick] * stud, top - stud,
                                length * stud, stud};
        draw_box(list, body, brick_colour(brick), (draw_pen){0});

        for (size_t step = 0; step < BRICK_READINGS; step++) {
            const double along = visit->first_run.readings[step][brick] + length / 2;
            const pk_vec2 dot = {left + along * stud, body.y - (double)(brick + 1) * stud / 2};
            draw_disc(list, dot, stud / 7, brick_colour(brick));
        }
    }
    draw_unclip(list);
}

/** The paper's example, or on a plate without it the last pair of places. */
static const brick_visit *find_example(const trial *finished)
{
    const bricks_truth *truth = finished->source.truth;
    for (size_t index = 0; index < truth->visits.count; index++) {
        const brick_visit *visit = &truth->visits.items[index];
        if (visit->place[BLUE_BRICK] == EXAMPLE[BLUE_BRICK] &&
            visit->place[RED_BRICK] == EXAMPLE[RED_BRICK]) {
            return visit;
        }
    }
    return latest_visit(finished);
}

static void write_marginals(const brick_plate *plate, const brick_table *belief,
                            const char *caption, page *report)
{
    draw_list *picture = draw_list_create(PAGE_THIRD_WIDTH, EXAMPLE_HEIGHT);
    draw_brick_marginals(plate, belief, 1, picture, draw_list_bounds(picture));
    page_figure(report, picture, "%s", caption);
    draw_list_destroy(picture);
}

static void write_example(const trial *finished, page *report)
{
    const brick_plate *plate = finished->source.briefing;
    const brick_visit *visit = find_example(finished);

    page_section(report, "Joint and independent posteriors");
    page_note(report,
              "Simulated, as in Figure 4 of Grundmann et al.: the first run with blue at %zu and "
              "red at %zu. In the grey states the bricks would overlap.",
              visit->place[BLUE_BRICK] + 1, visit->place[RED_BRICK] + 1);

    draw_list *picture = draw_list_create(PAGE_THIRD_WIDTH, EXAMPLE_HEIGHT);
    draw_joint_posterior(plate, visit, picture, draw_list_bounds(picture));
    page_figure(report, picture, "%s", "The true state has a white frame.");
    draw_list_destroy(picture);

    brick_table belief;
    bricks_joint_posterior(plate, &visit->first_run, &belief);
    write_marginals(plate, &belief, "Marginals of the joint posterior.", report);
    bricks_independent_posterior(plate, &visit->first_run, &belief);
    write_marginals(plate, &belief, "Independent posteriors.", report);
}

static void write_figures(const trial *finished, page *report)
{
    write_example(finished, report);

    page_section(report, "Divergence from the joint posterior");
    page_note(report,
              "Simulated, as in Figures 5 and 6: the mean Kullback-Leibler divergence over the "
              "runs at each true state, in nats, on one scale. The paper's greatest are %.2f for "
              "independent filters and about 1e-16 after the rule. It does not give its sensors' "
              "noise, on which the first depends.",
              PAPER_INDEPENDENT_DIVERGENCE);

    for (size_t which = 0; which < finished->estimator_count; which++) {
        draw_list *picture = draw_list_create(PAGE_HALF_WIDTH, MAP_HEIGHT);
        draw_divergence_map(finished, which, picture, draw_list_bounds(picture));
        page_figure(report, picture, "The greatest is %.3g.",
                    bricks_greatest_divergence(finished, which));
        draw_list_destroy(picture);
    }
}

const presentation BRICKS_PRESENTATION = {
    .draw_scene = draw_scene,
    .list_legend = list_legend,
    .describe = describe,
    .draw_panel = draw_panel,
    .draw_strip = draw_strip,
    .write_figures = write_figures,
};
