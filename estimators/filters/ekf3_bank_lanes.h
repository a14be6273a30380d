/** The bank's correction. It is included once for each width: see math/lanes.h. */

#include "filters/ekf3_steps.h"

/** Corrects the PK_LANES filters of a block that start at `lane`. */
PK_LANES_FUNCTION void PK_LANES_NAME(correct_lanes)(pk_ekf3_block *block,
                                                    const pk_ekf3_measurement_block *measurement,
                                                    int lane, double gate,
                                                    pk_ekf3_result_block *result)
{
    PK_LANES_NAME(ekf3_input) in;
    for (int i = 0; i < 3; i++) {
        in.x[i] = PK_LANES_AT(block->state[i][lane]);
        in.H[0][i] = PK_LANES_AT(measurement->jacobian[0][i][lane]);
        in.H[1][i] = PK_LANES_AT(measurement->jacobian[1][i][lane]);
        for (int j = i; j < 3; j++) {
            in.P[i][j] = PK_LANES_AT(block->covariance[packed(i, j)][lane]);
        }
    }
    for (int i = 0; i < 2; i++) {
        in.v[i] = PK_LANES_AT(measurement->innovation[i][lane]);
        for (int j = i; j < 2; j++) {
            in.R[i][j] = PK_LANES_AT(measurement->noise[i + j][lane]);
        }
    }

    PK_LANES_NAME(ekf3_output) out;
    PK_LANES_NAME(ekf3_steps)(&in, &out);
    const pk_lane_mask accepted = PK_LANES_NAME(ekf3_is_sound)(&in, &out) & (out.nis <= gate);

    for (int i = 0; i < 3; i++) {
        PK_LANES_AT(block->state[i][lane]) = PK_LANES_SELECT(accepted, out.x[i], in.x[i]);
        for (int j = i; j < 3; j++) {
            PK_LANES_AT(block->covariance[packed(i, j)][lane]) =
                PK_LANES_SELECT(accepted, out.P[i][j], in.P[i][j]);
        }
    }
    PK_LANES_AT(result->nis[lane]) = out.nis;
    PK_LANES_AT(result->determinant[lane]) = out.determinant;
    *(pk_lane_mask *)&result->accepted[lane] = accepted;
}

PK_LANES_FUNCTION void PK_LANES_NAME(correct_blocks)(size_t block_count, pk_ekf3_block *bank,
                                                     const pk_ekf3_measurement_block *measurements,
                                                     double gate, pk_ekf3_result_block *results)
{
    for (size_t i = 0; i < block_count; i++) {
        for (int lane = 0; lane < PK_EKF3_BLOCK; lane += PK_LANES) {
            PK_LANES_NAME(correct_lanes)(&bank[i], &measurements[i], lane, gate, &results[i]);
        }
    }
}
