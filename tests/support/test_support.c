#include "helpers/check.h"
#include "helpers/scratch.h"
#include "support/memory.h"
#include "support/output.h"
#include "support/suggest.h"

#include <stdlib.h>

TEST(a_file_keeps_its_old_content_until_the_new_is_whole)
{
    const char *path = scratch_file("result.txt", "old");
    output_file file;
    failure why;

    assert_true(output_open(&file, path, &why));
    fputs("abandoned", file.stream);
    output_abandon(&file);
    assert_string_equal(scratch_read(path), "old");

    assert_true(output_open(&file, path, &why));
    fputs("new", file.stream);
    fflush(file.stream);
    assert_string_equal(scratch_read(path), "old");
    assert_true(output_close(&file, &why));
    assert_string_equal(scratch_read(path), "new");
}

TEST(folders_are_made_with_their_parents_but_not_through_a_file)
{
    failure why;
    assert_true(make_folder(scratch_path("a/b c/d"), &why));
    assert_string_equal(scratch_read(scratch_file("a/b c/d/file", "text")), "text");
    assert_false(make_folder(scratch_path("a/b c/d/file/e"), &why));
    assert_contains(why.message, "cannot create the folder");
}

static void assert_suggests(const char *typed, const char *expected)
{
    suggestion nearest = suggestion_for(typed);
    suggestion_offer(&nearest, "trials");
    suggestion_offer(&nearest, "range_sigma_m");
    assert_string_equal(suggestion_text(&nearest), expected);
}

TEST(a_slip_gets_the_nearest_word_and_anything_else_the_list)
{
    assert_suggests("trails", "did you mean \"trials\"?");
    assert_suggests("range_sigma", "did you mean \"range_sigma_m\"?");
    assert_suggests("colour", "choose from trials, range_sigma_m");
}

TEST(a_message_can_wrap_the_one_before)
{
    failure why;
    failure_set(&why, "too %s", "long");
    failure_set(&why, "a.csv:%d: %s", 3, why.message);
    assert_string_equal(why.message, "a.csv:3: too long");
}

TEST(a_list_keeps_its_items_as_it_grows)
{
    LIST(size_t) squares = {0};
    for (size_t i = 0; i < 1000; i++) {
        LIST_APPEND(&squares, i * i);
    }
    for (size_t i = 0; i < 1000; i++) {
        assert_int_equal(squares.items[i], i * i);
    }
    free(squares.items);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_keeps_its_old_content_until_the_new_is_whole),
        cmocka_unit_test(folders_are_made_with_their_parents_but_not_through_a_file),
        cmocka_unit_test(a_slip_gets_the_nearest_word_and_anything_else_the_list),
        cmocka_unit_test(a_message_can_wrap_the_one_before),
        cmocka_unit_test(a_list_keeps_its_items_as_it_grows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
