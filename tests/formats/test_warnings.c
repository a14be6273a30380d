/* Files that are read, but may not mean what their author thinks. */
#include "formats/robot_log.h"
#include "formats/scan_log.h"
#include "formats/table.h"
#include "helpers/check.h"
#include "helpers/scratch.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef bool reader(const char *path, failure *why);

/* What a reader, which must succeed, prints on standard error. */
static const char *warnings_of(reader *read_path, const char *path)
{
    const char *record = scratch_path("stderr");
    FILE *file = fopen(record, "w");
    assert_non_null(file);
    const int original = dup(STDERR_FILENO);
    dup2(fileno(file), STDERR_FILENO);

    failure why = {0};
    const bool was_read = read_path(path, &why);
    dup2(original, STDERR_FILENO);
    close(original);
    fclose(file);

    assert_string_equal(was_read ? "" : why.message, "");
    return scratch_read(record);
}

static bool read_table(const char *path, failure *why)
{
    table *source = table_open(path, why);
    const bool opened = source != NULL;
    table_close(source);
    return opened;
}

TEST(comments_that_look_like_rows_are_counted)
{
    static const char *const CASES[][2] = {
        {"id,x,y\n5,0,0\n#6,8,9.5\n#A7,3,9\n",
         ":3: skipped as a comment, but looks like a row (2 "},
        {"1 0 0\n# 2 0 0\n3 0 0\n", ":2: skipped as a comment, but looks like a row (1 "},
        {"id,x,y\n#1,0,0\n#2,1,0\n#3,2,0\n", ":2: skipped as a comment, but looks like a row (3 "},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_contains(warnings_of(read_table, scratch_file("a.csv", CASES[i][0])), CASES[i][1]);
    }

    const char *prose = "# 640 480 30\nid x y\n# origin 10 20\n1 0 0\n# 2 laps done\n# 1 2\n#\n";
    assert_string_equal(warnings_of(read_table, scratch_file("a.csv", prose)), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(comments_that_look_like_rows_are_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
