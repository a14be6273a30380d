#include "viz/page.h"

#include "support/memory.h"
#include "viz/page_style.h"
#include "viz/svg.h"
#include "viz/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/** Elements that take their parts from several calls, and so stay open between them. */
typedef enum {
    BLOCK_NONE,
    BLOCK_VERDICT,
    BLOCK_TABLE,
    BLOCK_FIGURES
} block_kind;

struct page {
    FILE *stream;
    block_kind block;
    size_t columns;
    size_t cells;
    size_t figures;
};

static const char *const TONE_CLASSES[] = {
    [TONE_PLAIN] = "plain", [TONE_GOOD] = "good", [TONE_WARNING] = "warning", [TONE_BAD] = "bad"};

/** Declares `text`, to be freed, and formats into it the arguments of the enclosing function. */
#define FORMAT_INTO(text, format)                                                                  \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    char *text = format_arguments(format, arguments); /* NOLINT(bugprone-macro-parentheses) */     \
    va_end(arguments)

static void enter_block(page *document, block_kind next)
{
    static const char *const endings[] = {[BLOCK_NONE] = "",
                                          [BLOCK_VERDICT] = "</ul></div>\n",
                                          [BLOCK_TABLE] = "</tbody></table></div>\n",
                                          [BLOCK_FIGURES] = "</div>\n"};
    fputs(endings[document->block], document->stream);
    document->block = next;
}

/** Writes the text with what stands between backticks as code, then the closing tags; frees it. */
static void finish_prose(FILE *stream, char *text, const char *closing_tags)
{
    bool is_code = false;
    for (char *rest = text; rest != NULL; is_code = !is_code) {
        fputs(is_code ? "<code>" : "", stream);
        write_escaped(stream, strsep(&rest, "`"));
        fputs(is_code ? "</code>" : "", stream);
    }
    fprintf(stream, "%s\n", closing_tags);
    free(text);
}

static void write_element(FILE *stream, const char *tag, const char *text)
{
    fprintf(stream, "<%s>", tag);
    write_escaped(stream, text);
    fprintf(stream, "</%s>\n", tag);
}

page *page_begin(FILE *stream, const char *title, const char *subtitle)
{
    // The empty icon keeps a browser from asking a server for one.
    fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<link rel=\"icon\" href=\"data:,\">\n",
          stream);
    write_element(stream, "title", title);
    fprintf(stream, "<style>\n%s</style></head><body><main>\n", page_style_sheet);

    write_element(stream, "h1", title);
    if (subtitle != NULL) {
        fputs("<p class=\"subtitle\">", stream);
        finish_prose(stream, copy_text(subtitle), "</p>");
    }

    page *document = allocate(1, sizeof *document);
    document->stream = stream;
    return document;
}

void page_end(page *document)
{
    enter_block(document, BLOCK_NONE);
    fputs("</main></body></html>\n", document->stream);
    free(document);
}

void page_verdict(page *document, page_tone tone, const char *format, ...)
{
    FORMAT_INTO(text, format);
    enter_block(document, BLOCK_VERDICT);
    fprintf(document->stream, "<div class=\"verdict %s\"><strong>", TONE_CLASSES[tone]);
    finish_prose(document->stream, text, "</strong><ul>");
}

void page_verdict_item(page *document, page_tone tone, const char *format, ...)
{
    FORMAT_INTO(text, format);
    fprintf(document->stream, "<li class=\"%s\">", TONE_CLASSES[tone]);
    finish_prose(document->stream, text, "</li>");
}

void page_section(page *document, const char *heading)
{
    enter_block(document, BLOCK_NONE);
    write_element(document->stream, "h2", heading);
}

void page_paragraph(page *document, const char *format, ...)
{
    FORMAT_INTO(text, format);
    enter_block(document, BLOCK_NONE);
    fputs("<p>", document->stream);
    finish_prose(document->stream, text, "</p>");
}

void page_note(page *document, const char *format, ...)
{
    FORMAT_INTO(text, format);
    enter_block(document, BLOCK_NONE);
    fputs("<p class=\"note\">", document->stream);
    finish_prose(document->stream, text, "</p>");
}

void page_code(page *document, const char *format, ...)
{
    FORMAT_INTO(text, format);
    enter_block(document, BLOCK_NONE);
    write_element(document->stream, "pre", text);
    free(text);
}

void page_table(page *document, size_t columns, const char *const *headings)
{
    enter_block(document, BLOCK_TABLE);
    document->columns = columns;
    document->cells = 0;

    fputs("<div class=\"table\"><table><thead><tr>\n", document->stream);
    for (size_t i = 0; i < columns; i++) {
        write_element(document->stream, "th", headings[i]);
    }
    fputs("</tr></thead><tbody>\n", document->stream);
}

static void begin_cell(page *document, page_tone tone)
{
    const bool starts_row = document->cells % document->columns == 0;
    fprintf(document->stream, "%s<td class=\"%s\">", starts_row ? "<tr>" : "", TONE_CLASSES[tone]);
}

static void end_cell(page *document)
{
    document->cells++;
    fputs(document->cells % document->columns == 0 ? "</td></tr>\n" : "</td>", document->stream);
}

void page_cell(page *document, page_tone tone, const char *format, ...)
{
    FORMAT_INTO(text, format);
    begin_cell(document, tone);

    char *rest = text;
    write_escaped(document->stream, strsep(&rest, "\n"));
    while (rest != NULL) {
        write_element(document->stream, "small", strsep(&rest, "\n"));
    }

    end_cell(document);
    free(text);
}

void page_command_cell(page *document, const char *format, ...)
{
    FORMAT_INTO(text, format);
    begin_cell(document, TONE_PLAIN);
    write_element(document->stream, "kbd", text);
    end_cell(document);
    free(text);
}

void page_series_cell(page *document, colour swatch, const char *name)
{
    begin_cell(document, TONE_PLAIN);
    fprintf(document->stream, "<span class=\"swatch\" style=\"background:#%02x%02x%02x\"></span>",
            swatch.red, swatch.green, swatch.blue);
    write_escaped(document->stream, name);
    end_cell(document);
}

void page_figure(page *document, const draw_list *picture, const char *format, ...)
{
    FORMAT_INTO(caption, format);
    if (document->block != BLOCK_FIGURES) {
        enter_block(document, BLOCK_FIGURES);
        fputs("<div class=\"figures\">\n", document->stream);
    }

    const double share = fmin(draw_list_bounds(picture).width / PAGE_FULL_WIDTH, 1);
    fprintf(document->stream, "<figure style=\"width:%.1f%%\">", 100 * share);
    svg_write(document->stream, picture, document->figures++);
    fputs("<figcaption>", document->stream);
    finish_prose(document->stream, caption, "</figcaption></figure>");
}
