#include "features/match.h"

#include <math.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/** Inlined into each variant, where the builtin becomes what that processor has. */
ALWAYS_INLINE unsigned count_differences(const pk_binary_descriptor *a,
                                         const pk_binary_descriptor *b)
{
    int count = 0;
    for (int word = 0; word < PK_BINARY_WORDS; word++) {
        count += __builtin_popcountll(a->words[word] ^ b->words[word]);
    }
    return (unsigned)count;
}

ALWAYS_INLINE pk_hamming_match search(const pk_binary_descriptor *query,
                                      const pk_binary_descriptor *candidates, size_t count)
{
    pk_hamming_match best = {0, PK_HAMMING_NONE, PK_HAMMING_NONE};
    for (size_t i = 0; i < count; i++) {
        const unsigned distance = count_differences(query, &candidates[i]);
        if (distance < best.second_distance) {
            best = distance < best.distance
                       ? (pk_hamming_match){i, distance, best.distance}
                       : (pk_hamming_match){best.index, best.distance, distance};
        }
    }
    return best;
}

#ifdef __x86_64__
__attribute__((target("popcnt"))) static unsigned distance_by_popcnt(const pk_binary_descriptor *a,
                                                                     const pk_binary_descriptor *b)
{
    return count_differences(a, b);
}

__attribute__((target("popcnt"))) static pk_hamming_match
search_by_popcnt(const pk_binary_descriptor *query, const pk_binary_descriptor *candidates,
                 size_t count)
{
    return search(query, candidates, count);
}
#endif

unsigned pk_hamming_distance(const pk_binary_descriptor *a, const pk_binary_descriptor *b)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("popcnt")) {
        return distance_by_popcnt(a, b);
    }
#endif
    return count_differences(a, b);
}

pk_hamming_match pk_hamming_nearest(pk_vectors vectors __attribute__((unused)),
                                    const pk_binary_descriptor *query,
                                    const pk_binary_descriptor *candidates, size_t count)
{
#ifdef __x86_64__
    // Every processor with AVX2 counts bits in one instruction.
    if (vectors != PK_VECTORS_PORTABLE) {
        return search_by_popcnt(query, candidates, count);
    }
#endif
    return search(query, candidates, count);
}

double pk_chi_square_distance(const pk_surf_descriptor *a, const pk_surf_descriptor *b)
{
    // Separate sums, so that the compiler may use vectors.
    enum {
        SUMS = 8
    };
    const float against_zero = 1e-12F;
    float sums[SUMS] = {0};
    for (int first = 0; first < PK_SURF_VALUES; first += SUMS) {
#pragma GCC unroll 1
        for (int i = 0; i < SUMS; i++) {
            const float x = a->values[first + i];
            const float y = b->values[first + i];
            sums[i] += (x - y) * (x - y) / (fabsf(x) + fabsf(y) + against_zero);
        }
    }

    double total = 0;
    for (int i = 0; i < SUMS; i++) {
        total += sums[i];
    }
    return total;
}
