#include "harness/board/sheet.h"
#include "harness/commands/command.h"
#include "support/output.h"

#include <posekeel/qr_board.h>

static const double SMALLEST_CODE_MM = 5;
static const double LARGEST_CODE_MM = 1000;

static const flag FLAGS[] = {
    {"--out", "FILE.svg", "Write to this file, not to standard output"},
    {"--code-size-mm", "MM", "The side of one code (default 55, which fits A4 and Letter)"},
    {0},
};

static exit_status run(const arguments *given, failure *why)
{
    double code_mm = 1000 * PK_QR_DEFAULT_CODE_SIZE_M;
    if (!argument_number(given, "--code-size-mm", SMALLEST_CODE_MM, LARGEST_CODE_MM, &code_mm,
                         why)) {
        return STATUS_BAD_INPUT;
    }

    const char *path = argument_text(given, "--out");
    if (path == NULL) {
        board_sheet_print(code_mm / 1000, stdout);
        return STATUS_DONE;
    }

    output_file file;
    if (!output_open(&file, path, why)) {
        return STATUS_BAD_INPUT;
    }
    board_sheet_print(code_mm / 1000, file.stream);
    return output_close(&file, why) ? STATUS_DONE : STATUS_BAD_INPUT;
}

const command BOARD_COMMAND = {
    .name = "board",
    .operands = "",
    .summary = "Write the QR board for hand-eye calibration, as an SVG at true size",
    .details = "Print it in landscape at 100%, check its ruler, and glue it to something flat.\n",
    .flags = FLAGS,
    .run = run,
};
