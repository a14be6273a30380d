/** Many independent three-state filters, corrected side by side in vector lanes. */
#pragma once

#include "math/cpu.h"

#include <posekeel/ekf3.h>

#include <stddef.h>
#include <stdint.h>

/** A bank is an array of blocks. A block holds each number of this many filters in a row. */
enum {
    PK_EKF3_BLOCK = 8
};

typedef struct {
    double state[3][PK_EKF3_BLOCK];
    double covariance[6][PK_EKF3_BLOCK]; /**< The upper triangle, row by row. */
} pk_ekf3_block;

/** A zeroed lane is refused, so it serves for a filter that has no measurement. */
typedef struct {
    double innovation[2][PK_EKF3_BLOCK];
    double jacobian[2][3][PK_EKF3_BLOCK];
    double noise[3][PK_EKF3_BLOCK]; /**< The upper triangle, row by row. */
} pk_ekf3_measurement_block;

typedef struct {
    double nis[PK_EKF3_BLOCK];
    double determinant[PK_EKF3_BLOCK]; /**< Of the innovation's covariance, for a likelihood. */
    int64_t accepted[PK_EKF3_BLOCK];   /**< Zero or not. */
} pk_ekf3_result_block;

static inline size_t pk_ekf3_blocks_for(size_t filters)
{
    return (filters + PK_EKF3_BLOCK - 1) / PK_EKF3_BLOCK;
}

pk_ekf3 pk_ekf3_bank_get(const pk_ekf3_block *bank, size_t index);
void pk_ekf3_bank_set(pk_ekf3_block *bank, size_t index, const pk_ekf3 *filter);
void pk_ekf3_bank_set_measurement(pk_ekf3_measurement_block *measurements, size_t index,
                                  const pk_ekf3_measurement *measurement);

/**
 * Corrects each filter by its own measurement, as pk_ekf3_correct would. A filter is left as it
 * was, and not accepted, if the gate refuses, if its input is bad, or if rounding would cost its
 * covariance its positive definiteness. `vectors` is at most pk_vectors_best().
 */
void pk_ekf3_bank_correct(pk_vectors vectors, size_t block_count, pk_ekf3_block *bank,
                          const pk_ekf3_measurement_block *measurements, double gate,
                          pk_ekf3_result_block *results);
