#include "features/match.h"
#include "helpers/check.h"
#include "math/random.h"

enum {
    CANDIDATES = 37
};

static pk_binary_descriptor with_bits_flipped(pk_binary_descriptor descriptor, unsigned count)
{
    // 7 shares no factor with 256, so no bit is flipped twice.
    for (unsigned i = 0; i < count; i++) {
        const unsigned bit = 7 * i % PK_BINARY_BITS;
        descriptor.words[bit / 64] ^= UINT64_C(1) << bit % 64;
    }
    return descriptor;
}

static pk_binary_descriptor any_descriptor(pk_random *random)
{
    pk_binary_descriptor descriptor;
    for (int word = 0; word < PK_BINARY_WORDS; word++) {
        descriptor.words[word] = pk_random_bits(random);
    }
    return descriptor;
}

TEST(the_distance_is_the_number_of_flipped_bits)
{
    pk_random random = pk_random_seeded(1);
    const pk_binary_descriptor original = any_descriptor(&random);
    for (unsigned count = 0; count <= PK_BINARY_BITS; count++) {
        const pk_binary_descriptor changed = with_bits_flipped(original, count);
        assert_int_equal(pk_hamming_distance(&original, &changed), count);
    }
}

TEST(every_variant_finds_the_planted_nearest_and_runner_up)
{
    pk_random random = pk_random_seeded(2);
    for (pk_vectors vectors = PK_VECTORS_PORTABLE; vectors <= pk_vectors_best(); vectors++) {
        for (size_t planted = 0; planted < CANDIDATES; planted++) {
            const pk_binary_descriptor query = any_descriptor(&random);
            pk_binary_descriptor candidates[CANDIDATES];
            for (size_t i = 0; i < CANDIDATES; i++) {
                candidates[i] = any_descriptor(&random);
            }
            candidates[planted] = with_bits_flipped(query, 11);
            candidates[(planted + 20) % CANDIDATES] = with_bits_flipped(query, 30);

            const pk_hamming_match match =
                pk_hamming_nearest(vectors, &query, candidates, CANDIDATES);
            assert_int_equal(match.index, planted);
            assert_int_equal(match.distance, 11);
            assert_int_equal(match.second_distance, 30);
        }
    }
}

TEST(missing_candidates_are_further_than_any)
{
    const pk_binary_descriptor query = {{0}};
    assert_int_equal(pk_hamming_nearest(pk_vectors_best(), &query, NULL, 0).distance, 257);
    assert_int_equal(pk_hamming_nearest(pk_vectors_best(), &query, &query, 1).second_distance, 257);
}

TEST(the_chi_square_distance_takes_signed_and_zero_values)
{
    const pk_surf_descriptor a = {{[0] = 0.6F, [63] = 0.8F}};
    const pk_surf_descriptor b = {{[0] = 0.8F, [63] = -0.6F}};
    assert_near(pk_chi_square_distance(&a, &a), 0, 0);
    assert_near(pk_chi_square_distance(&a, &b), 0.04 / 1.4 + 1.4, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_distance_is_the_number_of_flipped_bits),
        cmocka_unit_test(every_variant_finds_the_planted_nearest_and_runner_up),
        cmocka_unit_test(missing_candidates_are_further_than_any),
        cmocka_unit_test(the_chi_square_distance_takes_signed_and_zero_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
