#include "features/match.h"
#include "bench/kernel.h"
#include "math/random.h"
#include "support/memory.h"

#include <stdlib.h>

enum {
    QUERIES = 300,
    FLIPS = 20, /**< Between a query and its candidate: usual for neighbouring frames. */
};

typedef struct {
    size_t count;
    pk_binary_descriptor queries[QUERIES];
    pk_binary_descriptor candidates[];
} match_input;

typedef struct {
    const match_input *input;
    pk_vectors vectors;
    size_t nearest[QUERIES];
} match_instance;

static bench_workload make_workload(size_t size)
{
    pk_random random = pk_random_seeded(1);
    match_input *input = allocate(1, sizeof *input + size * sizeof *input->candidates);
    input->count = size;
    for (size_t i = 0; i < size; i++) {
        for (int word = 0; word < PK_BINARY_WORDS; word++) {
            input->candidates[i].words[word] = pk_random_bits(&random);
        }
    }

    for (size_t i = 0; i < QUERIES; i++) {
        input->queries[i] = input->candidates[pk_random_index(&random, size)];
        for (int flip = 0; flip < FLIPS; flip++) {
            const size_t bit = pk_random_index(&random, PK_BINARY_BITS);
            input->queries[i].words[bit / 64] ^= UINT64_C(1) << bit % 64;
        }
    }
    return (bench_workload){.input = input, .items = QUERIES * size, .answer_count = QUERIES};
}

static void *create_with(const void *input, pk_vectors vectors)
{
    match_instance *made = allocate(1, sizeof *made);
    *made = (match_instance){.input = input, .vectors = vectors};
    return made;
}

static void *create_best(const void *input)
{
    return create_with(input, pk_vectors_best());
}

static void *create_portable(const void *input)
{
    return create_with(input, PK_VECTORS_PORTABLE);
}

static void run(void *instance)
{
    match_instance *bench = instance;
    const match_input *input = bench->input;
    for (size_t i = 0; i < QUERIES; i++) {
        const pk_hamming_match match =
            pk_hamming_nearest(bench->vectors, &input->queries[i], input->candidates, input->count);
        bench->nearest[i] = match.index;
    }
}

static void answer(const void *instance, double *numbers)
{
    for (size_t i = 0; i < QUERIES; i++) {
        numbers[i] = (double)((const match_instance *)instance)->nearest[i];
    }
}

static const bench_implementation match_posekeel = {
    .name = "posekeel",
    .description = "With the processor's instruction for counting bits",
    .create = create_best,
    .run = run,
    .answer = answer,
    .destroy = free,
};

static const bench_implementation match_portable = {
    .name = "portable",
    .description = "The same search for any processor",
    .create = create_portable,
    .run = run,
    .answer = answer,
    .destroy = free,
};

static const bench_implementation *const implementations[] = {&match_posekeel, &match_portable,
                                                              NULL};

static const size_t sizes[] = {150, 519, 2000, 0};

const bench_kernel match_kernel = {
    .name = "match",
    .description = "The two nearest of so many binary descriptors, for each of 300 features.",
    .item = "comparison",
    .sizes = sizes,
    .make_workload = make_workload,
    .implementations = implementations,
};
