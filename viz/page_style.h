/** The style sheet that every page carries. */
#pragma once

extern const char page_style_sheet[];
