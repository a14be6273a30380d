/** The tables in a recording's folder. */
#pragma once

/** As text_find, with a warning if the file is absent but a CSV file has nearly its name. */
char *table_folder_find(const char *folder, const char *name);
