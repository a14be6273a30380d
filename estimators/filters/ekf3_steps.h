/**
 * The eleven steps of the correction (equations 3 to 13 of Cruz et al.), written once for a single
 * filter and for filters in vector lanes. It is included once for each width: see math/lanes.h.
 *
 * Only the upper triangles of P and R are read, and only that of the corrected P is written.
 */

#include "math/real.h"

/** Rounding can take this share of a prior variance from the corrected one. */
#define PK_EKF3_ROUNDING (16 * PK_REAL_EPSILON)

typedef struct {
    pk_lanes x[3], P[3][3];          /**< The state and its covariance. */
    pk_lanes v[2], H[2][3], R[2][2]; /**< The innovation, its Jacobian and its noise. */
} PK_LANES_NAME(ekf3_input);

typedef struct {
    pk_lanes x[3], P[3][3];
    pk_lanes nis;
    pk_lanes S00, determinant; /**< The leading minors of the innovation's covariance. */
} PK_LANES_NAME(ekf3_output);

PK_LANES_FUNCTION void PK_LANES_NAME(ekf3_steps)(const PK_LANES_NAME(ekf3_input) * in,
                                                 PK_LANES_NAME(ekf3_output) * out)
{
    // Step 1: C = P H'.
    pk_lanes C[3][2];
    for (int j = 0; j < 2; j++) {
        const pk_lanes *h = in->H[j];
        C[0][j] = in->P[0][0] * h[0] + in->P[0][1] * h[1] + in->P[0][2] * h[2];
        C[1][j] = in->P[0][1] * h[0] + in->P[1][1] * h[1] + in->P[1][2] * h[2];
        C[2][j] = in->P[0][2] * h[0] + in->P[1][2] * h[1] + in->P[2][2] * h[2];
    }

    // Step 2: H C. Step 3: S = H C + R.
    pk_lanes S[2][2];
    for (int i = 0; i < 2; i++) {
        const pk_lanes *h = in->H[i];
        for (int j = i; j < 2; j++) {
            S[i][j] = (h[0] * C[0][j] + h[1] * C[1][j]) + (h[2] * C[2][j] + in->R[i][j]);
        }
    }

    // Step 4: the inverse of S is its adjugate times this scale. The scale is applied last, so that
    // the products below overlap the one slow division.
    out->S00 = S[0][0];
    out->determinant = S[0][0] * S[1][1] - S[0][1] * S[0][1];
    const pk_lanes scale = 1 / out->determinant;

    // Step 5: the gain C / S, which is K times the scale.
    pk_lanes K[3][2];
    for (int i = 0; i < 3; i++) {
        K[i][0] = C[i][0] * S[1][1] - C[i][1] * S[0][1];
        K[i][1] = C[i][1] * S[0][0] - C[i][0] * S[0][1];
    }

    // Step 6: the innovation comes from the caller, who knows which of its parts are angles.
    const pk_lanes *v = in->v;
    const pk_lanes w[2] = {v[0] * S[1][1] - v[1] * S[0][1], v[1] * S[0][0] - v[0] * S[0][1]};
    out->nis = (v[0] * w[0] + v[1] * w[1]) * scale;

    // Step 7: the gain times the innovation. Step 8: the state moves by it.
    for (int i = 0; i < 3; i++) {
        out->x[i] = in->x[i] + (K[i][0] * v[0] + K[i][1] * v[1]) * scale;
    }

    // Step 9: K H, and step 10: K H P, are together K C'. Step 11: the covariance loses that.
    for (int i = 0; i < 3; i++) {
        for (int j = i; j < 3; j++) {
            out->P[i][j] = in->P[i][j] - (K[i][0] * C[j][0] + K[i][1] * C[j][1]) * scale;
        }
    }
}

/** Cholesky's test without its divisions, on a matrix with the given diagonal. NaN fails it. */
PK_LANES_FUNCTION pk_lane_mask PK_LANES_NAME(ekf3_is_positive)(const pk_lanes diagonal[3],
                                                               const pk_lanes P[3][3])
{
    const pk_lanes minor11 = diagonal[0] * diagonal[1] - P[0][1] * P[0][1];
    const pk_lanes minor12 = diagonal[0] * P[1][2] - P[0][1] * P[0][2];
    const pk_lanes minor22 = diagonal[0] * diagonal[2] - P[0][2] * P[0][2];
    return (diagonal[0] > 0) & (minor11 > 0) & (minor11 * minor22 > minor12 * minor12);
}

/**
 * Whether the outcome is finite, and positive definite by more than rounding could account for.
 * That vouches for the input too: S and the corrected P are positive definite only if P and R are.
 */
PK_LANES_FUNCTION pk_lane_mask PK_LANES_NAME(ekf3_is_sound)(const PK_LANES_NAME(ekf3_input) * in,
                                                            const PK_LANES_NAME(ekf3_output) * out)
{
    pk_lanes surely[3];
    for (int i = 0; i < 3; i++) {
        surely[i] = out->P[i][i] - PK_EKF3_ROUNDING * in->P[i][i];
    }

    // Zero times infinity or NaN is not zero.
    const pk_lanes zero = 0 * ((out->x[0] + out->x[1]) + (out->x[2] + out->nis));
    return (out->S00 > zero) & (out->determinant > 0) &
           PK_LANES_NAME(ekf3_is_positive)(surely, out->P);
}
