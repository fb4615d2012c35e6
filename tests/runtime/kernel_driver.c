/* Calls one host kernel, included as kernel.c, with arrays of exactly the right size, and prints its results. */
#include "kernel.c"

void *malloc(size_t), *calloc(size_t, size_t);
int printf(const char *, ...);

#ifdef LONG
enum { SAMPLES = 5120, GIVEN = 0 };
#else
enum { RUNS = 19, SAMPLES = 45, GIVEN = 2 };
#endif

static real *values(size_t count)
{
    real *const x = malloc(count * sizeof(real));
    for (size_t i = 0; i < count; i++) x[i] = (real)(i * 7 % 11) / 16 - (real)0.25;
    return x;
}

int main(void)
{
    static const double params[] = {0.5};
    size_t counters[3] = {0}, count = SAMPLES * OUTPUTS;
    void *const memory = calloc(1, nx_scratch_bytes());
#if defined(BATCH)
    real *const y = malloc((count *= RUNS) * sizeof(real));
    const batch b = {params, values(RUNS * SAMPLES * INPUTS), values(GIVEN * OUTPUTS), y, malloc(RUNS),
                     0, SAMPLES * INPUTS, 0, GIVEN, SAMPLES, RUNS};
    nx_batch(memory, &b, 0, 1, 1, counters);
#elif defined(MONTE_CARLO)
    static const double laws[] = {0, 0.25, 0, 0};
    double *const y = calloc(4 * count, sizeof(double));
    const experiment e = {params, values(SAMPLES * INPUTS), values(GIVEN * OUTPUTS), laws,
                          GIVEN, SAMPLES, 20, 0, 0, counters};
    nx_monte_carlo(memory, &e, 0, 100, y);
#elif defined(IN_PIECES)
    real *const y = malloc(count * sizeof(real)), *const state = calloc(1, VALUES * sizeof(real) + sizeof(uint32_t));
    state[0] = (real)params[0];
    count = OUTPUTS * nx_stretch(memory, state, values(SAMPLES * INPUTS), 0, y, 0, SAMPLES / nx_pieces());
#else
    real *const y = malloc(count * sizeof(real));
    nx_start(memory, params);
    nx_run(memory, values(SAMPLES * INPUTS), values(GIVEN * OUTPUTS), GIVEN, y, 0, SAMPLES);
#endif
    for (size_t i = 0; i < count; i++) printf("%.17g\n", y[i]);
    return 0;
}
