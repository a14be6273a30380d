#include "filters/ekf3_bank.h"

#include <math.h>

/** Where an entry of a symmetric 3 x 3 matrix lies in its upper triangle. */
static inline int packed(int row, int column)
{
    static const int places[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    return places[row][column];
}

#define PK_LANES_SOURCE "filters/ekf3_bank_lanes.h"
#include "math/lanes.h"

pk_ekf3 pk_ekf3_bank_get(const pk_ekf3_block *bank, size_t index)
{
    const pk_ekf3_block *block = &bank[index / PK_EKF3_BLOCK];
    const size_t lane = index % PK_EKF3_BLOCK;

    pk_ekf3 filter;
    for (int i = 0; i < 3; i++) {
        filter.state[i] = block->state[i][lane];
        for (int j = 0; j < 3; j++) {
            filter.covariance.m[i][j] = block->covariance[packed(i, j)][lane];
        }
    }
    return filter;
}

void pk_ekf3_bank_set(pk_ekf3_block *bank, size_t index, const pk_ekf3 *filter)
{
    pk_ekf3_block *block = &bank[index / PK_EKF3_BLOCK];
    const size_t lane = index % PK_EKF3_BLOCK;

    for (int i = 0; i < 3; i++) {
        block->state[i][lane] = filter->state[i];
        for (int j = i; j < 3; j++) {
            block->covariance[packed(i, j)][lane] = filter->covariance.m[i][j];
        }
    }
}

void pk_ekf3_bank_set_measurement(pk_ekf3_measurement_block *measurements, size_t index,
                                  const pk_ekf3_measurement *measurement)
{
    pk_ekf3_measurement_block *block = &measurements[index / PK_EKF3_BLOCK];
    const size_t lane = index % PK_EKF3_BLOCK;

    for (int i = 0; i < 2; i++) {
        block->innovation[i][lane] = measurement->innovation[i];
        for (int j = 0; j < 3; j++) {
            block->jacobian[i][j][lane] = measurement->jacobian[i][j];
        }
        for (int j = i; j < 2; j++) {
            block->noise[i + j][lane] = measurement->noise[i][j];
        }
    }
}

void pk_ekf3_bank_correct(pk_vectors vectors, size_t block_count, pk_ekf3_block *bank,
                          const pk_ekf3_measurement_block *measurements, double gate,
                          pk_ekf3_result_block *results)
{
    const double limit = gate == PK_EKF3_NO_GATE ? INFINITY : gate;
    PK_LANES_CHOOSE(vectors, correct_blocks)(block_count, bank, measurements, limit, results);
}
