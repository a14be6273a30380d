/** Old and new samples of many figures, and which of them changed beyond noise. */
#pragma once

#include "support/memory.h"

#include <stdbool.h>
#include <stdio.h>

typedef enum {
    BETTER_LOWER,
    BETTER_HIGHER,
    BETTER_NEAR_ONE,
    BETTER_NEITHER
} preference;

typedef LIST(double) sample_list;

typedef struct {
    sample_list old, new; /**< Finite, and at least one of each. */
    bool paired;          /**< The lists are equally long, and met the same noise item by item. */
    preference better;
    double tolerance; /**< A change of the mean by less than this share does not count. */
    double floor;     /**< Nor does one below this, in the figure's unit. */
} figure_samples;

typedef enum {
    OUTCOME_REGRESSION,
    OUTCOME_IMPROVEMENT,
    OUTCOME_CHANGE,
    OUTCOME_SAME
} outcome;

typedef struct {
    char *name;
    outcome result;    /**< If the change is more than noise. */
    const char *event; /**< What happened, where there are no figures to give. */
    double old, new;   /**< The means. */
    double t;          /**< Student's statistic; infinite where there is no scatter to judge by. */
    size_t freedom;    /**< Its degrees of freedom; 0 where no test applies. */
    bool paired;
} finding;

typedef LIST(finding) finding_list;

/* Both take over the name. The first frees the samples; `event` must last. */
void findings_add_figure(finding_list *all, char *name, figure_samples *samples);
void findings_add_event(finding_list *all, char *name, outcome result, const char *event);

/** Prints what stands out from the noise of all figures together; returns the regressions. */
size_t findings_print(const finding_list *all, FILE *stream);

void findings_release(finding_list *all);
