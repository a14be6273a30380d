/** OpenBLAS as the command wants it. */
#pragma once

/**
 * Keeps BLAS on the calling thread, since trials run side by side and must not depend on how many
 * do. Call it before starting any thread.
 */
void blas_prepare(void);

/** The kernel that OpenBLAS chose for this processor, such as "Haswell". */
const char *blas_kernel(void);
