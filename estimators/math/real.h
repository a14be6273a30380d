/** What depends on the precision of pk_real. */
#pragma once

#include <float.h>
#include <math.h>

// PK_REAL(sin) names the function of libm that takes and returns a pk_real.
#ifdef PK_SINGLE_PRECISION
#define PK_REAL(function) function##f
#define PK_REAL_EPSILON FLT_EPSILON
#else
#define PK_REAL(function) function
#define PK_REAL_EPSILON DBL_EPSILON
#endif
