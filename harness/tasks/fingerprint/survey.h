/** A database from survey files, for recordings and for `posekeel survey`. */
#pragma once

#include "harness/scenario/option.h"
#include "support/failure.h"

#include <posekeel/fingerprint.h>

/**
 * Passes that name no condition are grouped by their likeness. `conditions` may be null, or gets
 * each file's. Sets `why` unless it returns PK_OK.
 */
pk_status survey_build(path_list files, double cell_m, pk_fingerprint_database **database,
                       size_t *conditions, failure *why);
