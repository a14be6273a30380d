#include "harness/blas.h"

#include "math/cpu.h"

#include <cblas.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* OpenBLAS exports these without a header, and only from the builds that they apply to. */
extern int blas_thread_shutdown_(void) __attribute__((weak));
extern void gotoblas_dynamic_quit(void) __attribute__((weak));
extern void gotoblas_dynamic_init(void) __attribute__((weak));

static const char KERNEL_VARIABLE[] = "OPENBLAS_CORETYPE";

/** OpenBLAS goes by model number, so it takes processors newer than itself for old ones. */
static bool kernels_are_too_narrow(void)
{
    const char *chosen = openblas_get_corename();
    return pk_vectors_best() == PK_VECTORS_AVX512 &&
           (strcmp(chosen, "Prescott") == 0 || strcmp(chosen, "Barcelona") == 0 ||
            strcmp(chosen, "Haswell") == 0 || strcmp(chosen, "Zen") == 0);
}

void blas_prepare(void)
{
    openblas_set_num_threads(1);
    if (blas_thread_shutdown_ != NULL) {
        blas_thread_shutdown_(); // Idle workers would spin for a tenth of a second.
    }

    if (gotoblas_dynamic_quit != NULL && gotoblas_dynamic_init != NULL &&
        getenv(KERNEL_VARIABLE) == NULL && kernels_are_too_narrow()) {
        setenv(KERNEL_VARIABLE, "SkylakeX", 0);
        gotoblas_dynamic_quit();
        gotoblas_dynamic_init();
    }
}
