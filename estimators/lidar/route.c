#include "lidar/route.h"

#include "localization/inputs.h"
#include "math/scalar.h"

#include <math.h>

static double leg_length(const pk_lidar_route *route, size_t leg)
{
    const pk_vec2 *ends = &route->corners[leg];
    return hypot(ends[1].x - ends[0].x, ends[1].y - ends[0].y);
}

static pk_pose2 leg_start(const pk_lidar_route *route, size_t leg)
{
    const pk_vec2 *ends = &route->corners[leg];
    return (pk_pose2){ends[0].x, ends[0].y, atan2(ends[1].y - ends[0].y, ends[1].x - ends[0].x)};
}

static double separation(pk_pose2 a, pk_pose2 b)
{
    return hypot(a.x - b.x, a.y - b.y);
}

bool pk_route_is_valid(const pk_lidar_route *route)
{
    if (!route->corners || route->corner_count < 2 || !route->database) {
        return false;
    }

    for (size_t i = 0; i < route->corner_count; i++) {
        if (!pk_is_plausible(hypot(route->corners[i].x, route->corners[i].y), 0) ||
            (i > 0 && leg_length(route, i - 1) == 0)) {
            return false;
        }
    }
    return true;
}

pk_route_place pk_route_nearest(const pk_lidar_route *route, pk_pose2 T_world_robot)
{
    const size_t legs = route->corner_count - 1;
    pk_route_place nearest = {0};
    double least_m = INFINITY;
    double before_m = 0;

    for (size_t leg = 0; leg < legs; leg++) {
        const pk_pose2 T_world_leg = leg_start(route, leg);
        const double length_m = leg_length(route, leg);
        const double along_m = pk_pose2_between(T_world_leg, T_world_robot).x;

        // A leg wins by its true extent, so that the endless ones cannot cross the others.
        const pk_pose2 T_leg_foot = {pk_clamp(along_m, 0, length_m), 0, 0};
        const double away_m = separation(pk_pose2_compose(T_world_leg, T_leg_foot), T_world_robot);
        if (away_m < least_m) {
            const bool beyond = along_m < 0 ? leg == 0 : leg + 1 == legs;
            const pk_pose2 T_leg_place = {beyond ? along_m : T_leg_foot.x, 0, 0};
            least_m = away_m;
            nearest.distance_m = before_m + T_leg_place.x;
            nearest.T_world_route = pk_pose2_compose(T_world_leg, T_leg_place);
        }
        before_m += length_m;
    }
    return nearest;
}

pk_route_place pk_route_at(const pk_lidar_route *route, double distance_m)
{
    size_t leg = 0;
    double left_m = distance_m;
    while (leg + 2 < route->corner_count && left_m > leg_length(route, leg)) {
        left_m -= leg_length(route, leg);
        leg++;
    }
    return (pk_route_place){distance_m,
                            pk_pose2_compose(leg_start(route, leg), (pk_pose2){left_m, 0, 0})};
}

bool pk_route_reaches(pk_route_place place, pk_pose2 T_world_robot)
{
    return separation(place.T_world_route, T_world_robot) <= PK_ROUTE_REACH_M;
}
