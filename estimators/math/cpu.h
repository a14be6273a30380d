/** Which vector instructions this processor has. */
#pragma once

/** In rising order: a processor that has one has all those before it. */
typedef enum {
    PK_VECTORS_PORTABLE, /**< Whatever the compiler's target has, such as SSE2 or NEON. */
    PK_VECTORS_AVX2,     /**< With fused multiply-add. */
    PK_VECTORS_AVX512,
} pk_vectors;

/** The widest that the processor and the operating system support. Objects ask at creation. */
pk_vectors pk_vectors_best(void);

/** The string is static. */
const char *pk_vectors_name(pk_vectors vectors);
