#include "harness/board/sheet.h"

#include "support/memory.h"

#include <posekeel/qr_board.h>

#include <math.h>

enum {
    RULER_STEP_MM = 10,
    LONG_TICK_EVERY = 5,
};

/** In code sides: the strip under the board, which holds the ruler and the caption. */
static const double FOOTER = 0.4;

/** One path, so that no renderer leaves seams between the modules. */
static void print_code(const pk_qr_patterns *patterns, size_t id, double code_mm, FILE *stream)
{
    const pk_vec2 board = pk_qr_board_extent(code_mm);
    const pk_vec3 corner = pk_qr_board_corner(code_mm, id, 0);
    fprintf(stream, "<path transform=\"translate(%.4f %.4f) scale(%.6f)\" d=\"",
            board.x / 2 + corner.x, board.y / 2 - corner.y, code_mm / PK_QR_MODULES);

    for (size_t row = 0; row < PK_QR_MODULES; row++) {
        const bool *dark = patterns->dark[id][row];
        size_t run = 0;
        for (size_t column = 0; column <= PK_QR_MODULES; column++) {
            if (column < PK_QR_MODULES && dark[column]) {
                run++;
            } else if (run > 0) {
                fprintf(stream, "M%zu %zuh%zuv1h-%zuz", column - run, row, run, run);
                run = 0;
            }
        }
    }
    fputs("\"/>\n", stream);
}

static void print_footer(double code_mm, FILE *stream)
{
    const pk_vec2 board = pk_qr_board_extent(code_mm);
    const double left = board.x / 2 + pk_qr_board_corner(code_mm, 0, 0).x;
    const int steps = (int)floor((board.x - 2 * left) / RULER_STEP_MM);
    const double line = FOOTER * code_mm / 6;

    fprintf(stream, "<path fill=\"none\" stroke=\"#000\" stroke-width=\"%.3f\" d=\"M%.4f %.4fh%d",
            line / 20, left, board.y, steps * RULER_STEP_MM);
    for (int step = 0; step <= steps; step++) {
        const bool is_long = step % LONG_TICK_EVERY == 0 || step == steps;
        fprintf(stream, "M%.4f %.4fv%.3f", left + step * RULER_STEP_MM, board.y,
                is_long ? line : line / 2);
    }
    fputs("\"/>\n", stream);

    fprintf(stream,
            "<g font-family=\"sans-serif\" font-size=\"%.3f\">\n"
            "<text x=\"%.3f\" y=\"%.3f\">Print at 100%%. This ruler must measure %d mm, and the "
            "side of a code %g mm.</text>\n"
            "<text x=\"%.3f\" y=\"%.3f\">Posekeel board, version 1. Its origin is at the centre of "
            "the codes; x points right, y up and z out of the paper.</text>\n</g>\n",
            line, left, board.y + 2.5 * line, steps * RULER_STEP_MM, code_mm, left,
            board.y + 4 * line);
}

void board_sheet_print(double code_size_m, FILE *stream)
{
    pk_qr_patterns patterns;
    if (pk_qr_board_patterns(&patterns) != PK_OK) {
        out_of_memory();
    }

    const double code_mm = 1000 * code_size_m;
    const double width = pk_qr_board_extent(code_mm).x;
    const double height = pk_qr_board_extent(code_mm).y + FOOTER * code_mm;
    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%gmm\" height=\"%gmm\" "
            "viewBox=\"0 0 %g %g\">\n<rect width=\"%g\" height=\"%g\" fill=\"#fff\"/>\n",
            width, height, width, height, width, height);

    for (size_t id = 0; id < PK_QR_CODES; id++) {
        print_code(&patterns, id, code_mm, stream);
    }
    print_footer(code_mm, stream);
    fputs("</svg>\n", stream);
}
