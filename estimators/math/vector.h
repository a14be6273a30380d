/** Arithmetic on small vectors, inline so that hot loops can use it. */
#pragma once

#include <posekeel/geometry3.h>

#include <math.h>

static inline pk_vec2 pk_vec2_add(pk_vec2 a, pk_vec2 b)
{
    return (pk_vec2){a.x + b.x, a.y + b.y};
}

static inline pk_vec2 pk_vec2_subtract(pk_vec2 a, pk_vec2 b)
{
    return (pk_vec2){a.x - b.x, a.y - b.y};
}

static inline pk_vec2 pk_vec2_scale(pk_vec2 v, double factor)
{
    return (pk_vec2){v.x * factor, v.y * factor};
}

static inline double pk_vec2_dot(pk_vec2 a, pk_vec2 b)
{
    return a.x * b.x + a.y * b.y;
}

static inline double pk_vec2_cross(pk_vec2 a, pk_vec2 b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double pk_vec2_norm(pk_vec2 v)
{
    return sqrt(pk_vec2_dot(v, v));
}

static inline double pk_vec2_distance(pk_vec2 a, pk_vec2 b)
{
    return pk_vec2_norm(pk_vec2_subtract(a, b));
}

static inline pk_vec3 pk_vec3_add(pk_vec3 a, pk_vec3 b)
{
    return (pk_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline pk_vec3 pk_vec3_subtract(pk_vec3 a, pk_vec3 b)
{
    return (pk_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline pk_vec3 pk_vec3_scale(pk_vec3 v, double factor)
{
    return (pk_vec3){v.x * factor, v.y * factor, v.z * factor};
}

static inline double pk_vec3_dot(pk_vec3 a, pk_vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline pk_vec3 pk_vec3_cross(pk_vec3 a, pk_vec3 b)
{
    return (pk_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double pk_vec3_norm(pk_vec3 v)
{
    return sqrt(pk_vec3_dot(v, v));
}

static inline double pk_vec3_distance(pk_vec3 a, pk_vec3 b)
{
    return pk_vec3_norm(pk_vec3_subtract(a, b));
}

/** The unit vector at this angle from the x axis. */
static inline pk_vec2 pk_vec2_direction(double angle)
{
    return (pk_vec2){cos(angle), sin(angle)};
}

static inline pk_vec2 pk_pose2_position(pk_pose2 pose)
{
    return (pk_vec2){pose.x, pose.y};
}
