#include "harness/blas.h"

#include <cblas.h>
#include <stddef.h>

/* OpenBLAS exports this without a header, and only from its threaded builds. */
extern int blas_thread_shutdown_(void) __attribute__((weak));

void blas_prepare(void)
{
    openblas_set_num_threads(1);
    if (blas_thread_shutdown_ != NULL) {
        blas_thread_shutdown_(); // Idle workers would spin for a while before they sleep.
    }
}

const char *blas_kernel(void)
{
    return openblas_get_corename();
}
