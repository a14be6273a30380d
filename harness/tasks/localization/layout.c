#include "harness/tasks/localization/layout.h"

#include "harness/tasks/localization/localization.h"
#include "math/vector.h"

#include <stdlib.h>

static const double SHORTEST_WALL_M = 1e-3;

static const cJSON *find_row(const scenario *plan, const char *key, size_t row)
{
    return cJSON_GetArrayItem(document_find(&plan->document, key), (int)row);
}

static pk_vec2 point_at(const double *values)
{
    return (pk_vec2){values[0], values[1]};
}

static bool add_walls(const scenario *plan, const char *key, number_rows rows, world_layout *layout,
                      failure *why)
{
    for (size_t i = 0; i < rows.count; i++) {
        const pk_wall wall = {point_at(&rows.values[4 * i]), point_at(&rows.values[4 * i + 2])};
        if (pk_vec2_distance(wall.from, wall.to) < SHORTEST_WALL_M) {
            return FAIL_AT(&plan->document, find_row(plan, key, i), why,
                           "a wall of \"%s\" starts and ends at (%g, %g); move an end or remove it",
                           key, wall.from.x, wall.from.y);
        }
        LIST_APPEND(&layout->walls, wall);
    }
    return true;
}

static bool check_leg(const scenario *plan, const world_layout *layout, pk_vec2 from, size_t target,
                      failure *why)
{
    const pk_vec2 to = layout->waypoints.items[target];
    wall_hit hit;
    if (!path_is_blocked((floor_plan){layout->walls.items, layout->walls.count}, from, to, &hit)) {
        return true;
    }

    const pk_wall wall = layout->walls.items[hit.wall];
    return FAIL_AT(&plan->document, find_row(plan, "world.waypoints_m", target), why,
                   "the way from (%g, %g) to (%g, %g) crosses the wall [%g, %g, %g, %g]; add a "
                   "point to \"world.waypoints_m\" that leads round it",
                   from.x, from.y, to.x, to.y, wall.from.x, wall.from.y, wall.to.x, wall.to.y);
}

static bool check_route(const scenario *plan, const world_layout *layout, failure *why)
{
    const start_settings *start = &layout->world->start;
    const size_t count = layout->waypoints.count;
    if (count == 0) {
        return start->given ||
               FAIL_AT(&plan->document, document_find(&plan->document, "world"), why,
                       "the robot is nowhere; give \"world.start\", \"world.waypoints_m\" or both");
    }

    bool clear = !start->given || check_leg(plan, layout, pk_pose2_position(start->pose), 0, why);
    for (size_t i = 0; clear && i < count; i++) {
        clear = check_leg(plan, layout, layout->waypoints.items[i], (i + 1) % count, why);
    }
    return clear;
}

static bool lay_out(const scenario *plan, world_layout *layout, failure *why)
{
    const localization_world *world = layout->world;
    layout->max_observations =
        SONAR_COUNT + world->walls.count + world->clutter.count + world->landmarks.count;
    if (layout->max_observations > LOCALIZATION_MOST_OBSERVATIONS) {
        return FAIL_AT(&plan->document, document_find(&plan->document, "world"), why,
                       "the world has %zu walls and landmarks; keep it to %d",
                       layout->max_observations - SONAR_COUNT,
                       LOCALIZATION_MOST_OBSERVATIONS - SONAR_COUNT);
    }

    for (size_t i = 0; i < world->landmarks.count; i++) {
        const pk_landmark landmark = {(int)i, point_at(&world->landmarks.values[2 * i])};
        LIST_APPEND(&layout->landmarks, landmark);
    }
    for (size_t i = 0; i < world->waypoints.count; i++) {
        LIST_APPEND(&layout->waypoints, point_at(&world->waypoints.values[2 * i]));
    }
    return add_walls(plan, "world.walls_m", world->walls, layout, why) &&
           add_walls(plan, "world.clutter_m", world->clutter, layout, why) &&
           check_route(plan, layout, why);
}

bool world_layout_prepare(const scenario *plan, void **setup, failure *why)
{
    world_layout *layout = allocate(1, sizeof *layout);
    layout->world = plan->source_settings;
    layout->sensors = plan->sensor_settings;
    if (!lay_out(plan, layout, why)) {
        world_layout_release(layout);
        return false;
    }
    *setup = layout;
    return true;
}

void world_layout_release(void *setup)
{
    world_layout *layout = setup;
    free(layout->walls.items);
    free(layout->landmarks.items);
    free(layout->waypoints.items);
    free(layout);
}
