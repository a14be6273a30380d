/** Sine and cosine by Volder's CORDIC rotations, in single precision. */
#pragma once

#include "math/vector.h"

/** The last of 24 rotations leaves 1.2e-7 rad; the rest allows for the rounding of each. */
#define PK_CORDIC_ERROR 1e-6

/** The cosine and sine of a finite angle, each within PK_CORDIC_ERROR. */
pk_vec2 pk_cordic_direction(double angle_rad);
