/* Prints a step response of each simulator, and a prediction. */
#include <stdio.h>

#include "my_plant.h"
#include "my_plant_selftest.h"
#include "plain.h"

int main(void)
{
    plain_state plain;
    my_plant_state mine;
    my_plant_predictor predictor;

    plain_init(&plain);
    my_plant_init(&mine);
    my_plant_predictor_init(&predictor);
    for (int k = 0; k < 6; k++) {
        printf("%.17g ", plain_step(&plain, 1.0));
        printf("%.9g ", (double)my_plant_step(&mine, 1.0f));
        printf("%.9g\n", (double)my_plant_predict(&predictor, 1.0f));
        my_plant_predictor_update(&predictor, 1.0f, 0.5f);
    }
    return my_plant_selftest() != 0 || sizeof mine.param_a != sizeof(float);
}
