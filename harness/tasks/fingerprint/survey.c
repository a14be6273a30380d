#include "harness/tasks/fingerprint/survey.h"

#include "formats/signal_log.h"
#include "math/scalar.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Passes are alike if they correlate this well, or share too few cells to tell. */
static const double LEAST_CORRELATION = 0.6;
static const double FEWEST_SHARED_CELLS = 20;

typedef struct {
    survey_log log;
    pk_fingerprint_database *alone; /**< Of this pass only. */
    size_t condition;
} survey_pass;

static pk_status explain(pk_status status, const char *path, double cell_m, failure *why)
{
    if (status == PK_UNDETERMINED) {
        failure_set(why,
                    "%s: the pass covers fewer than two cells of %g m; survey a longer stretch, "
                    "with readings at most 5 m apart",
                    path, cell_m);
    } else if (status == PK_FULL) {
        failure_set(why, "%s: the route takes over %d cells of %g m; check the distances' unit",
                    path, PK_FINGERPRINT_MAX_CELLS, cell_m);
    } else if (status != PK_OK) {
        failure_set(why, "%s: %s", path, pk_status_text(status));
    }
    return status;
}

/* A root keeps a few bright peaks from deciding the comparison. */
static double compress(const pk_fingerprint_database *database, double value)
{
    return database->logarithmic ? cbrt(value) : value;
}

static double correlation(const pk_fingerprint_database *one, const pk_fingerprint_database *other)
{
    double count = 0;
    double means[2] = {0};
    double squares[2] = {0};
    double product = 0;
    for (size_t k = 0; k < one->cell_count; k++) {
        const double distance_m = one->start_m + (double)k * one->cell_m;
        const double first = compress(one, one->cells[k].value);
        const double second =
            compress(other, pk_fingerprint_database_at(other, 0, distance_m).value);
        if (isnan(first) || isnan(second)) {
            continue;
        }

        count++;
        const double kept = (count - 1) / count;
        product += kept * (first - means[0]) * (second - means[1]);
        squares[0] += kept * pk_square(first - means[0]);
        squares[1] += kept * pk_square(second - means[1]);
        means[0] += (first - means[0]) / count;
        means[1] += (second - means[1]) / count;
    }

    if (count < FEWEST_SHARED_CELLS) {
        return LEAST_CORRELATION;
    }
    return product == 0 ? 0 : product / sqrt(squares[0] * squares[1]);
}

static double likeness(const survey_pass *one, const survey_pass *other)
{
    const char *name = one->log.condition;
    const char *other_name = other->log.condition;
    if (name == NULL && other_name == NULL) {
        return correlation(one->alone, other->alone);
    }
    return name != NULL && other_name != NULL && strcmp(name, other_name) == 0;
}

/* Each pass joins the earlier one that is most like it. Returns the number of conditions. */
static size_t group(survey_pass *passes, size_t count)
{
    size_t conditions = 0;
    for (size_t i = 0; i < count; i++) {
        double best = LEAST_CORRELATION;
        passes[i].condition = conditions;
        for (size_t earlier = 0; earlier < i; earlier++) {
            const double alike = likeness(&passes[i], &passes[earlier]);
            if (alike >= best) {
                best = alike;
                passes[i].condition = passes[earlier].condition;
            }
        }
        conditions += passes[i].condition == conditions;
    }
    return conditions;
}

static pk_fingerprint_pass view_of(const survey_pass *pass)
{
    return (pk_fingerprint_pass){pass->log.samples.items, pass->log.samples.count, pass->condition};
}

static pk_status load(const char *path, double cell_m, survey_pass *pass, failure *why)
{
    if (!survey_log_read(path, &pass->log, why)) {
        return PK_INVALID_ARGUMENT;
    }
    const pk_fingerprint_pass view = view_of(pass);
    return explain(pk_fingerprint_database_create(&view, 1, cell_m, &pass->alone), path, cell_m,
                   why);
}

pk_status survey_build(path_list files, double cell_m, pk_fingerprint_database **database,
                       size_t *conditions, failure *why)
{
    survey_pass *passes = allocate(files.count, sizeof *passes);
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < files.count; i++) {
        status = load(files.items[i], cell_m, &passes[i], why);
    }
    if (status == PK_OK && group(passes, files.count) > PK_FINGERPRINT_MAX_CONDITIONS) {
        failure_set(why,
                    "the passes fall into over %d conditions; give alike passes the same name in a "
                    "\"condition\" column",
                    PK_FINGERPRINT_MAX_CONDITIONS);
        status = PK_FULL;
    }

    if (status == PK_OK) {
        pk_fingerprint_pass *views = allocate(files.count, sizeof *views);
        for (size_t i = 0; i < files.count; i++) {
            views[i] = view_of(&passes[i]);
        }
        status = explain(pk_fingerprint_database_create(views, files.count, cell_m, database),
                         "the passes together", cell_m, why);
        free(views);
    }

    for (size_t i = 0; i < files.count; i++) {
        if (conditions != NULL) {
            conditions[i] = passes[i].condition;
        }
        survey_log_release(&passes[i].log);
        pk_fingerprint_database_destroy(passes[i].alone);
    }
    free(passes);
    return status;
}
