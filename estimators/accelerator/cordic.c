#include "accelerator/cordic.h"

#include "math/scalar.h"

#include <math.h>

enum {
    ROTATIONS = 24 /* One for each bit of a float's significand. */
};

/* atan(2^-i) */
static const float ANGLES_RAD[ROTATIONS] = {
    7.853981634e-01F, 4.636476090e-01F, 2.449786631e-01F, 1.243549945e-01F, 6.241881000e-02F,
    3.123983343e-02F, 1.562372862e-02F, 7.812341060e-03F, 3.906230132e-03F, 1.953122516e-03F,
    9.765621896e-04F, 4.882812112e-04F, 2.441406201e-04F, 1.220703119e-04F, 6.103515617e-05F,
    3.051757812e-05F, 1.525878906e-05F, 7.629394531e-06F, 3.814697266e-06F, 1.907348633e-06F,
    9.536743164e-07F, 4.768371582e-07F, 2.384185791e-07F, 1.192092896e-07F};

/* The product of their cosines, which undoes the growth of the vector. */
static const float START_LENGTH = 0.607252935F;

pk_vec2 pk_cordic_direction(double angle_rad)
{
    // The rotations reach only 100 degrees, so the left half-plane is mirrored through the origin.
    const double wrapped = pk_wrap_angle(angle_rad);
    const int mirrored = fabs(wrapped) > PK_PI / 2;
    float remaining = (float)(mirrored ? wrapped - copysign(PK_PI, wrapped) : wrapped);
    float x = mirrored ? -START_LENGTH : START_LENGTH;
    float y = 0;

    float shift = 1;
    for (int i = 0; i < ROTATIONS; i++) {
        const float sense = copysignf(1, remaining);
        const float turned_x = x - sense * shift * y;
        y += sense * shift * x;
        x = turned_x;
        remaining -= sense * ANGLES_RAD[i];
        shift /= 2;
    }
    return (pk_vec2){(double)x, (double)y};
}
