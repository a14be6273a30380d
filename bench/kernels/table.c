#include "bench/kernel.h"

#include "bench/kernels/correct.h"

const bench_kernel *const bench_kernels[] = {
    &correct_kernel,
    NULL,
};
