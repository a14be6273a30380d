/** 3 x 3 matrices, by value. */
#pragma once

#include <posekeel/geometry3.h>

static inline pk_mat3 pk_mat3_diagonal(double a, double b, double c)
{
    return (pk_mat3){{{a, 0, 0}, {0, b, 0}, {0, 0, c}}};
}

/** The matrix that takes u to v x u. */
static inline pk_mat3 pk_mat3_skew(pk_vec3 v)
{
    return (pk_mat3){{{0, -v.z, v.y}, {v.z, 0, -v.x}, {-v.y, v.x, 0}}};
}

/** a b' */
static inline pk_mat3 pk_mat3_outer(pk_vec3 a, pk_vec3 b)
{
    return (pk_mat3){{{a.x * b.x, a.x * b.y, a.x * b.z},
                      {a.y * b.x, a.y * b.y, a.y * b.z},
                      {a.z * b.x, a.z * b.y, a.z * b.z}}};
}

static inline pk_mat3 pk_mat3_transpose(pk_mat3 a)
{
    pk_mat3 result;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            result.m[row][column] = a.m[column][row];
        }
    }
    return result;
}

/** a + factor * b */
static inline pk_mat3 pk_mat3_add_scaled(pk_mat3 a, pk_mat3 b, double factor)
{
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            a.m[row][column] += factor * b.m[row][column];
        }
    }
    return a;
}

static inline pk_mat3 pk_mat3_multiply(pk_mat3 a, pk_mat3 b)
{
    pk_mat3 result;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            result.m[row][column] = a.m[row][0] * b.m[0][column] + a.m[row][1] * b.m[1][column] +
                                    a.m[row][2] * b.m[2][column];
        }
    }
    return result;
}

static inline pk_vec3 pk_mat3_apply(pk_mat3 a, pk_vec3 v)
{
    return (pk_vec3){a.m[0][0] * v.x + a.m[0][1] * v.y + a.m[0][2] * v.z,
                     a.m[1][0] * v.x + a.m[1][1] * v.y + a.m[1][2] * v.z,
                     a.m[2][0] * v.x + a.m[2][1] * v.y + a.m[2][2] * v.z};
}

/** J P J': a covariance carried through a linear map. */
static inline pk_mat3 pk_mat3_propagate(pk_mat3 jacobian, pk_mat3 covariance)
{
    return pk_mat3_multiply(pk_mat3_multiply(jacobian, covariance), pk_mat3_transpose(jacobian));
}

static inline pk_mat3 pk_mat3_scale(pk_mat3 a, double factor)
{
    return pk_mat3_add_scaled(pk_mat3_diagonal(0, 0, 0), a, factor);
}
