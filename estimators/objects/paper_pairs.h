/** Which objects the paper's update takes together. The paper leaves this open (section III-D). */
#pragma once

#include "objects/method.h"
#include "objects/physics/physics.h"

/** An object as its own filter sees it. */
typedef struct {
    pk_body body;       /**< At the mean pose. */
    double reach_m;     /**< How far from there it may well be. */
    bool reaches_table; /**< Its lowest point may be on the table. False if there is no table. */
    size_t partner;     /**< Another object, or PK_OBJECTS_NONE. */
} pk_paper_candidate;

pk_table pk_paper_table(const pk_objects_output *filtered);

/** Fills a candidate for each of the filters' objects. No object is in two pairs. */
void pk_paper_choose_pairs(const pk_objects_config *config, const pk_objects_output *filtered,
                           pk_paper_candidate *candidates);
