/** What the fingerprint task's live view and its report share. */
#pragma once

#include "harness/figures/errors.h"
#include "harness/figures/profile.h"

bool fingerprint_has_truth(const trial *run);

/** Every estimator's error along the route, so far. */
error_series fingerprint_errors(const trial *run, const char *label);

/** An estimator's readings so far, on the database. The caller frees `*readings`. */
signal_profile fingerprint_profile(const trial *run, size_t which,
                                   pk_fingerprint_sample **readings);

/** The errors against time; without truth, the claimed sigmas. */
void fingerprint_draw_history(const trial *run, bool with_legend, draw_list *list, draw_rect area);

void fingerprint_write_figures(const trial *finished, page *report);
