#include "formats/table.h"
#include "helpers/check.h"
#include "helpers/scratch.h"
#include "support/memory.h"

static const table_column COLUMNS[] = {{.names = TABLE_TIME_NAMES, .kind = COLUMN_TIME},
                                       {.names = "x|east", .kind = COLUMN_LENGTH},
                                       {.names = "angle", .kind = COLUMN_ANGLE}};

typedef struct {
    size_t rows;
    nanoseconds stamp;
    double x, angle; /* These three are the last row's. */
    failure why;
} outcome;

static outcome read_text(const char *text)
{
    outcome result = {0};
    failure *why = &result.why;
    table *source = table_open(scratch_file("table.csv", text), why);
    bool read = source != NULL && table_bind(source, COLUMNS, COUNT_OF(COLUMNS), why);
    for (; read && result.rows < table_rows(source); result.rows++) {
        read = table_stamp(source, result.rows, 0, &result.stamp, why) &&
               table_number(source, result.rows, 1, &result.x, why) &&
               table_number(source, result.rows, 2, &result.angle, why);
    }
    table_close(source);
    return result;
}

TEST(every_way_of_saving_gives_the_same_values)
{
    static const char *const FILES[] = {
        "1 0 0\n2.5 -1.25 0\n",
        "1,0,0\r\n2.5,-1.25,0",
        "1, 0, 0\r2.5, -1.25, 0\r",
        " 1 \t 0\t0 \n2.5 -1.25\t0\n",
        "1;0;0\n2,5;-1,25;0\n",
        "1,0 0,0 0,0\n2,5 -1,25 0,0\n",
        "\"1\",\"0\",\"0\"\n\"2,5\",\"-1,25\",\"0\"\n",
        "\xef\xbb\xbfTime,X,Angle\n1,0,0\n2.5,\u22121.25,0\n",
        "Run 3, on Monday,,,\n,,,\ntime,x,angle,,\n1,0,0,,\n\n,,,,\n2.5,-1.25,0,,\n",
        "sep=;\nangle;note;East;t\n0;\"a; \"\"b\"\"\";0;1\n0;;-1,25;2,5\n",
        "# made by a robot\n# angle x time\n0 0 1 # start\n# pause\n0 -1.25 2.5\n",
        "# of no meaning\n1 0 0\n25e-1 -125E-2 +.0\n",
        "time [ms]  x (mm)  angle [deg]\n1000 0 0\n2500 -1250 0\n",
        "Robot odometry log\ntime x angle\n1 0 0\n2.5 -1.25 0\n",
        "Run 3 today\ntime x angle\n1 0 0\n2.5 -1.25 0\n",
        "time,x,angle\nms,mm,deg\n1000,0,0\n2500,-1250,0\n",
        "# time x angle\n# s cm -\n1 0 0\n2.5 -125 0\n",
        "# angle x time;;\n0;0;1\n0;-1,25;2,5\n",
        "# angle;x;time\n0 0 1\n0 -1.25 2.5\n",
        "# time, x (m) and angle of the robot\n1 0 0\n2.5 -1.25 0\n",
        "robot,site,pilot,t,x,angle\nr,lab,Ann,1,0,0\nr,lab,Ann,2.5,-1.25,0\n",
        "robot,site,pilot,t,x,angle\nr,lab,Ann,1,0,0\nr,lab,7,2.5,-1.25,0\n",
        "\"1\",\"0,5\",\"0\"\n\"2,500\",\"-1,250\",\"0\"\n",
        "########\n1 0 0\n#### lap 2\n#NOTE! wet floor\n#### #### ####\n2.5 -1.25 0\n",
        "ms,mm,,\ntime,x,angle\n1000,0,0\n2500,-1250,0\n",
        "# s cm -\n# time x angle\n1 0 0\n2.5 -125 0\n",
        "time,x,angle\n# s,cm,-\n1,0,0\n2.5,-125,0\n",
        "#x_cm,t,angle\n0,1,0\n#x_cm,t,angle\n# angle and x drift with time\n-125,2.5,0\n",
        "2024\ntime,x,angle\n1,0,0\n2.5,-1.25,0\n",
        "time_us\tx_cm\tangle_rad\n1000000\t0\t0\n2500000\t-125\t0\n",
    };
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        const outcome result = read_text(FILES[i]);
        assert_string_equal(result.why.message, "");
        assert_int_equal(result.rows, 2);
        assert_int_equal(result.stamp, 2500000000);
        assert_near(result.x, -1.25, 1e-15);
    }
}

TEST(what_is_broken_gets_its_line_and_cause)
{
    static const char *const CASES[][2] = {
        {"1 0 0\n2 0 0\n3 0", "table.csv:3: 2 columns where line 1 has 3; the last row is cut"},
        {"t,x,angle\n1,0,5,0\n2,0,0\n", ":2: 4 columns where line 1 has 3"},
        {"1 0 0\n\n2 nan 0\n", ":3: x (column 2) is \"nan\", which is not a number"},
        {"1,0,0\n2,,0\n", ":2: x (column 2) is \"\""},
        {"1 0 0\n2 1e999 0\n", "too large"},
        {"1,0,0\n#N/A,0,0\n", ":2: time (column 1) is \"#N/A\""},
        {"t,x,angle\nlost,lost,lost\n2,0,0\n", ":2: neither a header nor a row"},
        {"1,0,0\n2,\"0,0\n", ":2: a quoted cell does not end"},
        {"1.5,0,0\n2.5,\"1,234\",0\n", "thousands"},
        {"1;0,5;0\n2;1.234;0\n", ":2: x (column 2) is \"1.234\", whose mark may separate"},
        {"1,987,0\n2,\"1,234\",0\n", ":2: x (column 2) is \"1,234\", whose mark may separate"},
        {"t|x|angle\n1|0|0\n", ":2: neither a header nor a row"},
        {"# x time angle in the map\n0 1 0\n", ":1: this comment gives the columns another"},
        {"# x time angle\n# made by Ann\n0 1 0\n", ":1: this comment gives the columns another"},
        {"# time, x [mm], angle, frame: map\n1 0 0\n", ":1: this comment gives the columns"},
        {"t,y,angle\n1,0,0\n", ":1: no column \"x\"; the file needs time, x, angle"},
        {"# angle y time\n1 0 0\n", ":1: no column \"x\""},
        {"t,x,east,angle\n1,0,0,0\n", "columns 2 and 3 both give \"x\""},
        {"t,x [furlong],angle\n1,0,0\n", "unknown unit in \"x [furlong]\""},
        {"1;0;0\n#WERT!;0,5;0\n", ":2: the row starts with \"#WERT!\""},
        {"1;0;0\n#NV;#NV;#NV\n", ":2: the row starts with \"#NV\""},
        {"t,x,angle\n\"#¡REF!\",\"0\",\"0\"\n1,0,0\n", ":2: the row starts with \"#¡REF!\""},
        {"1 0 0\n######## 0 0\n", ":2: the row starts with \"########\""},
        {"t,x,angle\n####,0,0\n####,1,0\n", ":2: the row starts with \"####\""},
        {"#t,x,angle\n1,0,0\n#t,angle,x\n2,0,0\n", ":3: this comment gives the columns another"},
        {"1 0 0\n# t x_mm angle\n2 0 0\n", ":2: this comment gives the columns another"},
        {"1403636579763555584 0 0\n", "time_ns"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const outcome result = read_text(CASES[i][0]);
        assert_contains(result.why.message, CASES[i][1]);
    }
}

TEST(a_header_alone_is_a_table_without_rows)
{
    const outcome result = read_text("Run 3\ntime,x1,speed [m s^-1]\n");
    assert_string_equal(result.why.message, "");
    assert_int_equal(result.rows, 0);
}

TEST(stamps_keep_every_nanosecond)
{
    assert_int_equal(read_text("1403636579.763555584 0 0\n").stamp, 1403636579763555584);
    assert_int_equal(read_text("1.4036365797635555845e+09 0 0\n").stamp, 1403636579763555585);
    assert_int_equal(read_text("-0.000000001 0 0\n").stamp, -1);
    assert_int_equal(read_text("1e-20 0 0\n").stamp, 0);
    assert_int_equal(read_text("t [ns],x,angle\n1403636579763555583,0,0\n").stamp,
                     1403636579763555583);
}

TEST(degrees_become_radians)
{
    assert_near(read_text("t,x,angle (°)\n1,0,90\n").angle, acos(0), 1e-15);
}

TEST(a_cell_may_hold_several_numbers)
{
    static const table_column BOP[] = {{.names = "obj_id"},
                                       {.names = "t", .kind = COLUMN_LENGTH, .unit = "mm"},
                                       {.names = "score", .optional = true}};
    static const char *const FILES[] = {"obj_id,t,time\n5,100 200 300.5,-1\n",
                                        "obj_id\tt\ttime\n5\t100 200 300,5\t-1\n"};
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        failure why;
        table *source = table_open(scratch_file("bop.csv", FILES[i]), &why);
        assert_non_null(source);
        assert_true(table_bind(source, BOP, COUNT_OF(BOP), &why));

        double t[3];
        assert_true(table_numbers(source, 0, 1, 3, t, &why));
        assert_near(t[2], 0.3005, 1e-15);
        assert_false(table_has(source, 0, 2));
        assert_false(table_numbers(source, 0, 1, 2, t, &why));
        assert_contains(why.message, "holds 3 numbers instead of 2");
        table_close(source);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_values),
        cmocka_unit_test(what_is_broken_gets_its_line_and_cause),
        cmocka_unit_test(a_header_alone_is_a_table_without_rows),
        cmocka_unit_test(stamps_keep_every_nanosecond),
        cmocka_unit_test(degrees_become_radians),
        cmocka_unit_test(a_cell_may_hold_several_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
