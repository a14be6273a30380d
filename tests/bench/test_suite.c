#include "helpers/check.h"

#include "bench/heap.h"
#include "bench/report.h"
#include "bench/suite.h"

#include <math.h>
#include <stdlib.h>

/* A kernel that halves its size, with one right implementation and two wrong ones. */
static bench_workload make_workload(size_t size)
{
    double *input = allocate(1, sizeof *input);
    *input = (double)size;
    return (bench_workload){.input = input, .items = 1, .answer_count = 1};
}

static void *create(const void *input)
{
    double *numbers = allocate(2, sizeof *numbers);
    numbers[0] = *(const double *)input;
    return numbers;
}

static void run_right(void *instance)
{
    double *numbers = instance;
    numbers[1] = numbers[0] / 2;
}

static void run_wrong(void *instance)
{
    double *numbers = instance;
    numbers[1] = numbers[0] / 4;
}

static void run_undefined(void *instance)
{
    ((double *)instance)[1] = NAN;
}

static void answer(const void *instance, double *numbers)
{
    numbers[0] = ((const double *)instance)[1];
}

#define HALVER .create = create, .answer = answer, .destroy = free
static const bench_implementation right = {HALVER, .name = "right", .description = "",
                                           .run = run_right};
static const bench_implementation wrong = {HALVER, .name = "wrong", .description = "a <b>",
                                           .peer = true, .run = run_wrong};
static const bench_implementation undefined = {HALVER, .name = "nan", .description = "",
                                               .peer = true, .run = run_undefined};

static const bench_kernel halve = {
    .name = "halve",
    .description = "Halves.",
    .item = "number",
    .sizes = (const size_t[]){8, 80, 0},
    .make_workload = make_workload,
    .implementations = (const bench_implementation *const[]){&right, &wrong, &undefined, NULL},
    .tolerance = 1e-9,
};
static const bench_kernel *const kernels[] = {&halve, NULL};

/* In a build with peers, this holds their answers against ours. Sizes from 300 on take too long. */
TEST(every_implementation_of_every_kernel_gives_the_same_answer)
{
    bench_suite suite;
    failure why = {0};
    assert_true(bench_prepare(bench_kernels, "/([a-z_-]+|[12]?[0-9]?[0-9])$", &suite, &why));
    if (!bench_agrees(&suite, &why)) {
        fail_msg("%s", why.message);
    }
    bench_free(&suite);
}

TEST(a_filter_chooses_by_kernel_implementation_and_size)
{
    bench_suite suite;
    failure why;
    assert_true(bench_prepare(kernels, "right/80$", &suite, &why));

    assert_int_equal(suite.count, 1);
    assert_int_equal(suite.items[0].cases.count, 1);
    assert_string_equal(suite.items[0].cases.items[0].name, "halve/right/80");
    assert_true(bench_agrees(&suite, &why));
    bench_free(&suite);
}

static void assert_disagrees(const char *filter, const char *message)
{
    bench_suite suite;
    failure why;
    assert_true(bench_prepare(kernels, filter, &suite, &why));
    assert_false(bench_agrees(&suite, &why));
    assert_contains(why.message, message);
    bench_free(&suite);
}

TEST(a_wrong_answer_is_caught_even_when_the_first_implementation_is_not_chosen)
{
    assert_disagrees("wrong/8$", "halve/wrong/8 differs from halve/right by 2,");
    assert_disagrees("nan", "halve/nan/8 differs");
}

static void set_rate(bench_case *one, double rate, double spread)
{
    one->rate = rate;
    one->lowest_rate = rate * (1 - spread / 2);
    one->highest_rate = rate * (1 + spread / 2);
}

TEST(reports_give_times_ratios_and_a_warning_of_noise)
{
    bench_suite suite;
    failure why;
    assert_true(bench_prepare(kernels, "(right|wrong)/8$", &suite, &why));
    suite.items[0].cases.items[0].peak_bytes = 2.5e6;
    suite.items[0].cases.items[1].peak_bytes = NAN;
    set_rate(&suite.items[0].cases.items[0], 5e7, 0.1);
    set_rate(&suite.items[0].cases.items[1], 4e5, 0.5);

    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    bench_print(&suite, stream);
    fflush(stream);
    assert_contains(text, "20.0 ns       50.0 M      10%      2.50 MB          125x");
    assert_contains(text, "2.50 us        400 k      50% not measured             -");

    bench_write_report(&suite, "Abacus", stream);
    fclose(stream);
    assert_contains(text, "Abacus");
    assert_contains(text, "125x the speed of the fastest peer");
    assert_contains(text, "1 of them varied by more than 25%");
    assert_contains(text, "a &lt;b&gt;");
    free(text);
    bench_free(&suite);
}

TEST(a_hundred_times_the_time_for_ten_times_the_size_is_the_second_order)
{
    bench_suite suite;
    failure why;
    assert_true(bench_prepare(kernels, "right", &suite, &why));
    set_rate(&suite.items[0].cases.items[0], 1e4, 0);
    set_rate(&suite.items[1].cases.items[0], 1e2, 0);

    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    bench_print(&suite, stream);
    bench_write_report(&suite, "Abacus", stream);
    fclose(stream);
    assert_contains(text, "right n^2.00");
    assert_contains(text, "halve: cost against size");
    free(text);
    bench_free(&suite);
}

TEST(peak_memory_is_the_most_held_at_once_even_if_all_is_freed)
{
    heap_watch_begin();
    void *volatile first = allocate(1, 3000000);
    void *volatile second = aligned_alloc(64, 1000000);
    free(first);
    first = allocate(1, 2000000);
    free(first);
    free(second);

    const double peak_bytes = heap_watch_end();
    assert_true(peak_bytes >= 4e6 && peak_bytes < 4.02e6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_implementation_of_every_kernel_gives_the_same_answer),
        cmocka_unit_test(a_filter_chooses_by_kernel_implementation_and_size),
        cmocka_unit_test(a_wrong_answer_is_caught_even_when_the_first_implementation_is_not_chosen),
        cmocka_unit_test(reports_give_times_ratios_and_a_warning_of_noise),
        cmocka_unit_test(a_hundred_times_the_time_for_ten_times_the_size_is_the_second_order),
        cmocka_unit_test(peak_memory_is_the_most_held_at_once_even_if_all_is_freed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
