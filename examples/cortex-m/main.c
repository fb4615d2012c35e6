/* Proves both simulators at power-up, then prints the bits of a step response's last sample. */
#include <string.h>

#include "band.h"
#include "band_selftest.h"
#include "board.h"
#include "plant.h"
#include "plant_selftest.h"

static void print_bits(const char *label, float value)
{
    uint32_t bits;

    memcpy(&bits, &value, sizeof bits);
    board_print(label);
    board_print_word(bits);
}

int main(void)
{
    plant_state plant;
    band_state band;
    float stable = 0.0f;
    float mean = 0.0f;

    if (plant_selftest() != 0 || band_selftest() != 0) {
        board_print("self-test FAILED\n");
        return 1;
    }
    board_print("self-test passed\n");

    plant_init(&plant);
    band_init(&band);
    for (int k = 0; k < 100; k++) {
        stable = plant_step(&plant, 0.5f);
        mean = band_step(&band, 0.5f);
    }
    print_bits("l-stable mean      ", stable);
    print_bits("gaussian mean      ", mean);
    print_bits("gaussian variance  ", band_variance(&band));
    return 0;
}
