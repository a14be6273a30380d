#include "formats/fingerprint_file.h"

#include "formats/json.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char FORMAT_NAME[] = "posekeel-fingerprints";
static const double LONGEST_M = 1e7;
static const double SMALLEST_CELL_M = 1e-3;
static const double LARGEST_VALUE = 1e24;

enum {
    FORMAT_VERSION = 1,
    MOST_CELLS = 500000 /**< Of all conditions; more might not fit the JSON reader's limit. */
};

typedef struct {
    pk_fingerprint_database database;
    pk_fingerprint_cell cells[];
} loaded_database;

static const cJSON *member(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static bool is_number_within(const cJSON *value, double low, double high)
{
    return cJSON_IsNumber(value) && value->valuedouble >= low && value->valuedouble <= high;
}

static bool names_the_format(const cJSON *root)
{
    const char *format = cJSON_GetStringValue(member(root, "format"));
    return format != NULL && strcmp(format, FORMAT_NAME) == 0;
}

bool fingerprint_file_is_database(const char *path)
{
    failure ignored;
    cJSON *root = json_read(path, &ignored);
    const bool is_database = names_the_format(root);
    cJSON_Delete(root);
    return is_database;
}

static bool refuse(const char *path, const cJSON *value, const char *rule, failure *why)
{
    return FAIL(why, "%s:%d: %s; build the database again with `posekeel survey`", path,
                value == NULL ? 1 : json_line(value), rule);
}

static bool read_layout(const char *path, const cJSON *root, pk_fingerprint_database *layout,
                        failure *why)
{
    if (!names_the_format(root)) {
        return refuse(path, member(root, "format"), "this is not a fingerprint database", why);
    }
    if (!is_number_within(member(root, "version"), FORMAT_VERSION, FORMAT_VERSION)) {
        return refuse(path, member(root, "version"), "this release reads version 1 only", why);
    }

    const cJSON *start = member(root, "start_m");
    const cJSON *cell = member(root, "cell_m");
    const cJSON *logarithmic = member(root, "logarithmic");
    const cJSON *conditions = member(root, "conditions");
    if (!is_number_within(start, -LONGEST_M, LONGEST_M)) {
        return refuse(path, start, "\"start_m\" takes a number from -1e7 to 1e7", why);
    }
    if (!is_number_within(cell, SMALLEST_CELL_M, LONGEST_M)) {
        return refuse(path, cell, "\"cell_m\" takes a number from 0.001 to 1e7", why);
    }
    if (!cJSON_IsBool(logarithmic)) {
        return refuse(path, logarithmic, "\"logarithmic\" takes true or false", why);
    }
    if (!cJSON_IsArray(conditions) || conditions->child == NULL ||
        cJSON_GetArraySize(conditions) > PK_FINGERPRINT_MAX_CONDITIONS) {
        return refuse(path, conditions, "\"conditions\" takes 1 to 16 lists of cells", why);
    }

    *layout = (pk_fingerprint_database){
        .start_m = start->valuedouble,
        .cell_m = cell->valuedouble,
        .cell_count = (size_t)cJSON_GetArraySize(conditions->child),
        .condition_count = (size_t)cJSON_GetArraySize(conditions),
        .logarithmic = cJSON_IsTrue(logarithmic),
    };
    return layout->cell_count * layout->condition_count <= MOST_CELLS ||
           refuse(path, conditions, "there are over 500000 cells", why);
}

static bool read_condition(const char *path, const cJSON *list, size_t count,
                           pk_fingerprint_cell *cells, failure *why)
{
    if (!cJSON_IsArray(list) || (size_t)cJSON_GetArraySize(list) != count) {
        return refuse(path, list, "every condition must list as many cells as the first", why);
    }

    size_t surveyed = 0;
    for (const cJSON *cell = list->child; cell != NULL; cell = cell->next, cells++) {
        if (cJSON_IsNull(cell)) {
            *cells = (pk_fingerprint_cell){NAN, NAN};
            continue;
        }
        if (!cJSON_IsArray(cell) || cJSON_GetArraySize(cell) != 2 ||
            !is_number_within(cell->child, -LARGEST_VALUE, LARGEST_VALUE) ||
            !is_number_within(cell->child->next, 0, LARGEST_VALUE)) {
            return refuse(path, cell, "a cell is null, or [value, sigma] with sigma from 0", why);
        }
        *cells = (pk_fingerprint_cell){cell->child->valuedouble, cell->child->next->valuedouble};
        surveyed++;
    }
    return surveyed >= 2 || refuse(path, list, "a condition needs two surveyed cells", why);
}

pk_fingerprint_database *fingerprint_file_read(const char *path, failure *why)
{
    cJSON *root = json_read(path, why);
    pk_fingerprint_database layout = {0};
    if (root == NULL || !read_layout(path, root, &layout, why)) {
        cJSON_Delete(root);
        return NULL;
    }

    const size_t count = layout.cell_count * layout.condition_count;
    loaded_database *loaded = allocate(1, sizeof *loaded + count * sizeof *loaded->cells);
    loaded->database = layout;
    loaded->database.cells = loaded->cells;

    bool read = true;
    pk_fingerprint_cell *cells = loaded->cells;
    for (const cJSON *list = member(root, "conditions")->child; read && list != NULL;
         list = list->next, cells += layout.cell_count) {
        read = read_condition(path, list, layout.cell_count, cells, why);
    }

    cJSON_Delete(root);
    if (!read) {
        free(loaded);
        return NULL;
    }
    return &loaded->database;
}

bool fingerprint_file_write(const pk_fingerprint_database *database, const char *path, failure *why)
{
    const size_t count = database->cell_count * database->condition_count;
    if (count > MOST_CELLS) {
        return FAIL(why, "%s: %zu cells are over a file's limit of %d; use larger cells", path,
                    count, MOST_CELLS);
    }

    cJSON *root = cJSON_CreateObject();
    cJSON_AddStringToObject(root, "format", FORMAT_NAME);
    cJSON_AddNumberToObject(root, "version", FORMAT_VERSION);
    cJSON_AddNumberToObject(root, "start_m", database->start_m);
    cJSON_AddNumberToObject(root, "cell_m", database->cell_m);
    cJSON_AddBoolToObject(root, "logarithmic", database->logarithmic);

    cJSON *conditions = cJSON_AddArrayToObject(root, "conditions");
    const pk_fingerprint_cell *cell = database->cells;
    for (size_t condition = 0; condition < database->condition_count; condition++) {
        cJSON *list = cJSON_CreateArray();
        for (size_t k = 0; k < database->cell_count; k++, cell++) {
            const double pair[] = {cell->value, cell->sigma};
            cJSON_AddItemToArray(list, isnan(cell->value) ? cJSON_CreateNull()
                                                          : cJSON_CreateDoubleArray(pair, 2));
        }
        cJSON_AddItemToArray(conditions, list);
    }

    const bool written = json_write(root, path, why);
    cJSON_Delete(root);
    return written;
}
