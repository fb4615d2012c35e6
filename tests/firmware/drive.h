/* Included once for each model: its self-test, and then runs on ordinary, saturating and extreme inputs. */
#ifndef SAMPLES
#include "board.h"

#define SAMPLES 60

static uint32_t seed = 1u;

static int32_t input(int run, const int32_t range[2])
{
    static const int32_t extremes[4] = {INT32_MIN, INT32_MIN + 1, INT32_MAX, 0};
    const int64_t eighth = ((int64_t)range[1] - range[0]) / 8, middle = range[0] + 4 * eighth;
    int64_t x;

    seed = seed * 1664525u + 1013904223u;
    if (run == 2) {
        return (seed >> 31) ? extremes[(seed >> 28) & 3u] : (int32_t)(seed & 0x7FFFFFFFu) * ((seed >> 9) & 1u ? 1 : -1);
    }
    x = middle + (((int32_t)(seed >> 16) - 32768) * (run == 0 ? eighth : 6 * eighth)) / 32768;
    return (int32_t)(x < INT32_MIN ? INT32_MIN : x > INT32_MAX ? INT32_MAX : x);
}
#endif

static void OWN(drive)(void)
{
    static const int32_t ranges[INPUTS + OUTPUTS][2] = {RANGES};

    board_print_word((uint32_t)OWN(selftest)());
    for (int run = 0; run < 3; run++) {
        int32_t x[INPUTS + OUTPUTS], y[OUTPUTS];
        uint32_t sum = 0u;
        OWN(state) s;

        for (int i = 0; i < INPUTS + OUTPUTS; i++) {
            x[i] = run == 0 ? ranges[i][0] / 2 + ranges[i][1] / 2 : input(run, ranges[i]);
        }
#if INPUTS == 1
        sum = (uint32_t)OWN(init_at)(&s, x[0], x[1]);
#else
        sum = (uint32_t)OWN(init_at)(&s, x, &x[INPUTS]);
#endif
        for (int k = 0; k < SAMPLES; k++) {
            for (int i = 0; i < INPUTS; i++) {
                x[i] = input(run, ranges[i]);
            }
            OWN(run)(&s, x, y, 1u);
            for (int i = 0; i < OUTPUTS; i++) {
                sum = sum * 16777619u + (uint32_t)y[i];
            }
        }
        board_print_word(sum);
        board_print_word((uint32_t)s.saturated);
    }
}
