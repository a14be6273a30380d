/** The kernel `icp`: the motion between two laser scans. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

#include "bench/kernel.h"

#include <posekeel/scan.h>

enum {
    ICP_PAIRS = 24,
    ICP_MOST_BEAMS = 1441,
    ICP_ANSWER = 3 * ICP_PAIRS, /**< x, y and heading of each T_fixed_moving. */
};

typedef struct {
    pk_scan fixed, moving;
    pk_pose2 guess;
} icp_pair;

typedef struct {
    icp_pair pairs[ICP_PAIRS];
    double ranges_m[ICP_PAIRS][2][ICP_MOST_BEAMS];
    pk_pose2 truths[ICP_PAIRS]; /**< For the error only. */
} icp_input;

extern const bench_implementation icp_mrpt;

#ifdef __cplusplus
}
#endif
