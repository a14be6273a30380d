/**
 * A self-contained HTML page, written from top to bottom. All text is plain and is escaped, except
 * that in paragraphs, notes, verdicts and captions `backticks` set a name as code.
 */
#pragma once

#include "viz/draw.h"

#include <stdio.h>

typedef struct page page;

/** Widths, in pixels, of a figure that fills a row and of those that share one. */
enum {
    PAGE_FULL_WIDTH = 1000,
    PAGE_HALF_WIDTH = 488,
    PAGE_THIRD_WIDTH = 317
};

typedef enum {
    TONE_PLAIN,
    TONE_GOOD,
    TONE_WARNING,
    TONE_BAD
} page_tone;

/** The subtitle may be null. */
page *page_begin(FILE *stream, const char *title, const char *subtitle);

/** Finishes and frees the page. The stream stays open, and holds any write error. */
void page_end(page *document);

/** A banner. page_verdict_item() adds lines to it. */
void page_verdict(page *document, page_tone tone, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void page_verdict_item(page *document, page_tone tone, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void page_section(page *document, const char *heading);
void page_paragraph(page *document, const char *format, ...) __attribute__((format(printf, 2, 3)));

/** A paragraph in small print. */
void page_note(page *document, const char *format, ...) __attribute__((format(printf, 2, 3)));

/** A block of commands or other text to copy. */
void page_code(page *document, const char *format, ...) __attribute__((format(printf, 2, 3)));

/** Starts a table. Cells fill it row by row; the first column is set left and the others right. */
void page_table(page *document, size_t columns, const char *const *headings);

/** A cell. Whatever follows a newline in it is set below, in small print. */
void page_cell(page *document, page_tone tone, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/** A cell that holds a command to copy. It wraps, and one click selects all of it. */
void page_command_cell(page *document, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/** A cell that names a series, with a swatch of its colour. */
void page_series_cell(page *document, colour swatch, const char *name);

/** A figure with a caption. Figures in succession stand side by side where they fit. */
void page_figure(page *document, const draw_list *picture, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
