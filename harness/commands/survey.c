#include "harness/tasks/fingerprint/survey.h"

#include "formats/fingerprint_file.h"
#include "harness/commands/command.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/stat.h>

static const double DEFAULT_CELL_M = 0.3;
static const double SMALLEST_CELL_M = 0.01;
static const double LARGEST_CELL_M = 100;

static const flag FLAGS[] = {
    {"--out", "DB.json", "The database to write (required)"},
    {"--cell-m", "M", "The length of a cell (default 0.3)"},
    {0},
};

static bool check_output(const char *path, path_list files, failure *why)
{
    if (path == NULL) {
        return FAIL(why, "say where to write the database: --out DB.json");
    }

    struct stat output;
    struct stat input;
    for (size_t i = 0; i < files.count; i++) {
        if (stat(path, &output) == 0 && stat(files.items[i], &input) == 0 &&
            input.st_dev == output.st_dev && input.st_ino == output.st_ino) {
            return FAIL(why, "%s is one of the passes; give --out another name", path);
        }
    }

    const bool is_taken = stat(path, &output) == 0 && S_ISREG(output.st_mode) && output.st_size > 0;
    return !is_taken || fingerprint_file_is_database(path) ||
           FAIL(why, "%s exists, and is no fingerprint database; give --out another name", path);
}

static void describe(const pk_fingerprint_database *database, path_list files,
                     const size_t *conditions)
{
    printf("%zu cells of %g m, from %.2f m to %.2f m; a sensor's gain is taken as %s\n",
           database->cell_count, database->cell_m, database->start_m,
           database->start_m + (double)(database->cell_count - 1) * database->cell_m,
           database->logarithmic ? "a factor" : "an offset");
    for (size_t condition = 0; condition < database->condition_count; condition++) {
        printf("condition %zu:", condition + 1);
        for (size_t i = 0; i < files.count; i++) {
            if (conditions[i] == condition) {
                printf(" %s", files.items[i]);
            }
        }
        putchar('\n');
    }
}

static exit_status run(const arguments *given, failure *why)
{
    const path_list files = {given->operands.count, given->operands.items};
    const char *path = argument_text(given, "--out");
    double cell_m = DEFAULT_CELL_M;
    if (!check_output(path, files, why) ||
        !argument_number(given, "--cell-m", SMALLEST_CELL_M, LARGEST_CELL_M, &cell_m, why)) {
        return STATUS_BAD_INPUT;
    }

    pk_fingerprint_database *database = NULL;
    size_t *conditions = allocate(files.count, sizeof *conditions);
    const pk_status status = survey_build(files, cell_m, &database, conditions, why);
    exit_status outcome = status == PK_UNDETERMINED ? STATUS_UNDETERMINED : STATUS_BAD_INPUT;
    if (status == PK_OK && fingerprint_file_write(database, path, why)) {
        describe(database, files, conditions);
        outcome = STATUS_DONE;
    }

    free(conditions);
    pk_fingerprint_database_destroy(database);
    return outcome;
}

const command SURVEY_COMMAND = {
    .name = "survey",
    .operands = "FILE...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "Build a fingerprint database from passes along a route",
    .details = "Each file is one pass, with the columns time_s, distance_m and light (or signal).\n"
               "Passes are grouped by a \"condition\" column, or else by how alike they are.\n",
    .flags = FLAGS,
    .run = run,
};
