#include <posekeel/qr_board.h>

#include <qrencode.h>
#include <string.h>

enum {
    COLUMNS = 4,
    ROWS = 2,
    QR_VERSION = 1, /* The smallest, which has the largest modules. */
};

/** In code sides. It leaves the four white modules that ISO/IEC 18004 asks for. */
static const double GAP = 0.2;

/** The 1 is the version of the board's layout. Printed boards depend on these texts. */
static const char TEXTS[PK_QR_CODES][sizeof "PK1-0"] = {"PK1-0", "PK1-1", "PK1-2", "PK1-3",
                                                        "PK1-4", "PK1-5", "PK1-6", "PK1-7"};

pk_status pk_qr_board_patterns(pk_qr_patterns *patterns)
{
    if (patterns == NULL) {
        return PK_INVALID_ARGUMENT;
    }

    pk_qr_patterns made;
    for (size_t id = 0; id < PK_QR_CODES; id++) {
        QRcode *code = QRcode_encodeString(TEXTS[id], QR_VERSION, QR_ECLEVEL_H, QR_MODE_8, 1);
        if (code == NULL) {
            return PK_OUT_OF_MEMORY;
        }
        for (size_t row = 0; row < PK_QR_MODULES; row++) {
            for (size_t column = 0; column < PK_QR_MODULES; column++) {
                made.dark[id][row][column] = (code->data[row * PK_QR_MODULES + column] & 1) != 0;
            }
        }
        QRcode_free(code);
    }

    *patterns = made;
    return PK_OK;
}

size_t pk_qr_board_id(const char *text)
{
    for (size_t id = 0; text != NULL && id < PK_QR_CODES; id++) {
        if (strcmp(text, TEXTS[id]) == 0) {
            return id;
        }
    }
    return PK_QR_CODES;
}

pk_vec2 pk_qr_board_extent(double code_size_m)
{
    return (pk_vec2){code_size_m * (COLUMNS * (1 + GAP) + GAP),
                     code_size_m * (ROWS * (1 + GAP) + GAP)};
}

pk_vec3 pk_qr_board_centre(double code_size_m, size_t id)
{
    const double pitch = code_size_m * (1 + GAP);
    const size_t row = id / COLUMNS;
    const size_t column = id % COLUMNS;
    return (pk_vec3){pitch * ((double)column - (COLUMNS - 1) / 2.0),
                     pitch * ((ROWS - 1) / 2.0 - (double)row), 0};
}

pk_vec3 pk_qr_board_corner(double code_size_m, size_t id, size_t corner)
{
    const pk_vec3 centre = pk_qr_board_centre(code_size_m, id);
    const double half = code_size_m / 2;
    const bool right = corner == 1 || corner == 2;
    const bool top = corner < 2;
    return (pk_vec3){centre.x + (right ? half : -half), centre.y + (top ? half : -half), 0};
}
