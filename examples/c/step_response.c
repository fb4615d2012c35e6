/* The step response of y[k] = u[k] - 0.1*y[k-1]^2 + e[k]. Leaving the noise out overstates the mean. */
#include <math.h>
#include <stdio.h>

#include "plain.h"
#include "plant.h"

int main(void)
{
    plain_state without_noise;
    plant_state with_noise;

    plain_init(&without_noise);
    plant_init(&with_noise);
    printf(" k  noise-free        mean         std\n");
    for (int k = 0; k < 8; k++) {
        const double biased = plain_step(&without_noise, 1.0);
        const double mean = plant_step(&with_noise, 1.0);

        printf("%2d  %10.4f  %10.4f  %10.4f\n", k, biased, mean, sqrt(plant_variance(&with_noise)));
    }
    return 0;
}
