/** The reference page of scenario keys and metrics, from the option tables. */
#pragma once

#include <stdio.h>

/** As Markdown. */
void reference_print(FILE *stream);
