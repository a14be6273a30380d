#include "formats/table_write.h"

#include <inttypes.h>

bool table_create(output_file *file, const char *folder, const char *name, const char *header,
                  failure *why)
{
    if (!output_open_in(file, folder, name, why)) {
        return false;
    }
    fprintf(file->stream, "%s\n", header);
    return true;
}

void table_write_row(FILE *stream, size_t count, const double *values)
{
    for (size_t i = 0; i < count; i++) {
        if (!isnan(values[i])) {
            fprintf(stream, "%.15g", values[i]);
        }
        fputc(i + 1 < count ? ',' : '\n', stream);
    }
}

void table_write_stamped_row(FILE *stream, nanoseconds stamp, size_t count, const double *values)
{
    table_write_stamp(stream, stamp);
    fputc(',', stream);
    table_write_row(stream, count, values);
}

void table_write_stamp(FILE *stream, nanoseconds stamp)
{
    fprintf(stream, "%s%" PRIdMAX ".%09" PRIdMAX, stamp < 0 ? "-" : "",
            imaxabs(stamp / NANOSECONDS_PER_SECOND), imaxabs(stamp % NANOSECONDS_PER_SECOND));
}
