#include "formats/csv.h"
#include "formats/json.h"
#include "formats/text.h"
#include "helpers/check.h"
#include "helpers/scratch.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* `mode` is zlib's: "w" compresses and "wT" does not. */
static const char *write_bytes(const char *mode, const char *bytes, size_t count, size_t repeats)
{
    const char *path = scratch_path("bytes");
    gzFile file = gzopen(path, mode);
    for (size_t i = 0; i < repeats; i++) {
        gzfwrite(bytes, 1, count, file);
    }
    gzclose(file);
    return path;
}

static void assert_decodes(const char *mode, const char *bytes, size_t count)
{
    failure why;
    char *text = text_read(write_bytes(mode, bytes, count, 1), 1, &why);
    assert_non_null(text);
    assert_string_equal(text, "xé\n");
    free(text);
}

TEST(encodings_and_gzip_give_the_same_text)
{
    assert_decodes("wT", "\xef\xbb\xbfx\xc3\xa9\n", 7);
    assert_decodes("wT", "x\xe9\r\n", 4);
    assert_decodes("wT", "\xff\xfex\0\xe9\0\r\0", 8);
    assert_decodes("wT", "\0x\0\xe9\0\n", 6);
    assert_decodes("w", "x\xc3\xa9\n", 4);
}

TEST(binary_and_oversized_files_are_refused)
{
    failure why;
    assert_null(text_read(write_bytes("wT", "12\n3\0", 5, 1), 1, &why));
    assert_contains(why.message, ":2: a zero byte");
    assert_null(text_read(write_bytes("w", "0123456789abcde\n", 16, 70000), 1, &why));
    assert_contains(why.message, "limit of 1 MiB");
}

TEST(json_takes_comments_and_trailing_commas_and_knows_its_lines)
{
    failure why;
    cJSON *root = json_read(
        scratch_file("a.json", "{ // one\n\"a\": \"//,]\", /* two */\n\"b\": [1, 2,],\n}"), &why);
    assert_non_null(root);
    assert_string_equal(cJSON_GetStringValue(cJSON_GetObjectItem(root, "a")), "//,]");
    assert_int_equal(cJSON_GetArraySize(cJSON_GetObjectItem(root, "b")), 2);
    assert_int_equal(json_line(cJSON_GetObjectItem(root, "b")), 3);
    cJSON_Delete(root);

    assert_null(json_read(scratch_file("b.json", "{\"a\": 1,\n\"a\": 2}"), &why));
    assert_contains(why.message, "b.json:2");
}

TEST(json_numbers_read_back_exactly)
{
    failure why;
    cJSON *written = cJSON_CreateNumber(0.1 + 0.2);
    assert_true(json_write(written, scratch_path("n.json"), &why));
    cJSON *read = json_read(scratch_path("n.json"), &why);
    assert_near(cJSON_GetNumberValue(read), 0.1 + 0.2, 0);
    cJSON_Delete(written);
    cJSON_Delete(read);
}

TEST(csv_text_is_quoted_and_never_a_formula)
{
    static const char *const CASES[][2] = {
        {"plain", "plain"}, {"", ""}, {"a,\"b\"", "\"a,\"\"b\"\"\""}, {"=1+1", "'=1+1"}};
    for (size_t i = 0; i < sizeof CASES / sizeof CASES[0]; i++) {
        char cell[32] = "";
        FILE *stream = fmemopen(cell, sizeof cell, "w");
        csv_write_text(stream, CASES[i][0]);
        fclose(stream);
        assert_string_equal(cell, CASES[i][1]);
    }
}

TEST(a_file_is_found_gzipped_unless_it_is_there_plain)
{
    scratch_file("relevé 1.txt.gz", "");
    char *zipped = text_find(scratch_path("."), "relevé 1.txt");
    assert_string_equal(strrchr(zipped, '/'), "/relevé 1.txt.gz");
    free(zipped);

    scratch_file("relevé 1.txt", "");
    char *plain = text_find(scratch_path("."), "relevé 1.txt");
    assert_string_equal(strrchr(plain, '/'), "/relevé 1.txt");
    free(plain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_is_found_gzipped_unless_it_is_there_plain),
        cmocka_unit_test(encodings_and_gzip_give_the_same_text),
        cmocka_unit_test(binary_and_oversized_files_are_refused),
        cmocka_unit_test(json_takes_comments_and_trailing_commas_and_knows_its_lines),
        cmocka_unit_test(json_numbers_read_back_exactly),
        cmocka_unit_test(csv_text_is_quoted_and_never_a_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
