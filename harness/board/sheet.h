/** The QR board as a sheet to print. */
#pragma once

#include <stdio.h>

/** Writes an SVG at true size, with a ruler by which to check the print. */
void board_sheet_print(double code_size_m, FILE *stream);
