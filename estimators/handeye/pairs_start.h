/** A first model, found without a guess, for the likelihood to start from. */
#pragma once

#include "handeye/pairs_model.h"

/** The best of linear fits to all pairs and to small samples, some of which miss every outlier. */
pk_pair_model pk_pairs_start(const pk_pair_set *set, size_t unknowns);

/** The geometric mean of each part's squared error, which a few wild pairs hardly move. */
void pk_pairs_typical_error(const pk_pair_set *set, const pk_pair_model *model,
                            double squared[PK_PAIR_PARTS]);
