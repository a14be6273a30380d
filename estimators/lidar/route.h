/** Between the plane and the distance along a route. The first and last legs have no end. */
#pragma once

#include <posekeel/lidar_localizer.h>

/** Further from the route than this, the light is no longer what was surveyed. */
#define PK_ROUTE_REACH_M 1.5

typedef struct {
    double distance_m;
    pk_pose2 T_world_route; /**< On the route, and facing along it. */
} pk_route_place;

bool pk_route_is_valid(const pk_lidar_route *route);

pk_route_place pk_route_nearest(const pk_lidar_route *route, pk_pose2 T_world_robot);
pk_route_place pk_route_at(const pk_lidar_route *route, double distance_m);

bool pk_route_reaches(pk_route_place place, pk_pose2 T_world_robot);
