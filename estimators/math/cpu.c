#include "math/cpu.h"

pk_vectors pk_vectors_best(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
        return PK_VECTORS_AVX512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return PK_VECTORS_AVX2;
    }
#endif
    return PK_VECTORS_PORTABLE;
}

const char *pk_vectors_name(pk_vectors vectors)
{
    static const char *const names[] = {
        [PK_VECTORS_PORTABLE] = "portable",
        [PK_VECTORS_AVX2] = "AVX2",
        [PK_VECTORS_AVX512] = "AVX-512",
    };
    return names[vectors];
}
