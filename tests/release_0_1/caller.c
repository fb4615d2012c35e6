/* Uses every name in plant.h, and prints what it computes. Define REAL, INPUTS and OUTPUTS to build it. */
#include <stdio.h>

#include "plant.h"
#include "plant_selftest.h"

#if PLANT_INPUTS != INPUTS || PLANT_OUTPUTS != OUTPUTS
#error "the counts of signals"
#endif

/* One signal is passed by value, and several as an array. With no input, there is no argument. */
#if INPUTS == 0
#define U_TYPE
#define U(k)
#elif INPUTS == 1
#define U_TYPE , REAL
#define U(k) , u[k]
#else
#define U_TYPE , const REAL *
#define U(k) , &u[2 * (k)]
typedef char input_order[PLANT_IN_VALVE == 0 && PLANT_IN_HEAT == 1 ? 1 : -1];
#endif

#if OUTPUTS == 1
#define RESULT REAL
#define Y_TYPE
#define MEASURED_TYPE REAL
#define MEASURED(k) measured[k]
#define INTO_Y(function, arguments) y[0] = function(arguments)
#else
#define RESULT void
#define Y_TYPE , REAL *
#define MEASURED_TYPE const REAL *
#define MEASURED(k) &measured[2 * (k)]
#define INTO_Y(function, arguments) function(arguments, y)
typedef char output_order[PLANT_OUT_LEVEL == 0 && PLANT_OUT_FLOW == 1 ? 1 : -1];
#endif

/* A function whose type has changed does not fit its pointer. */
static void (*const init)(plant_state *) = plant_init;
static void (*const observe)(plant_state * U_TYPE, MEASURED_TYPE) = plant_observe;
static RESULT (*const step)(plant_state * U_TYPE Y_TYPE) = plant_step;
static void (*const run)(plant_state *, const REAL *, REAL *, size_t) = plant_run;
static RESULT (*const variance)(const plant_state * Y_TYPE) = plant_variance;
static void (*const predictor_init)(plant_predictor *) = plant_predictor_init;
static void (*const predictor_observe)(plant_predictor * U_TYPE, MEASURED_TYPE) = plant_predictor_observe;
static RESULT (*const predict)(const plant_predictor * U_TYPE Y_TYPE) = plant_predict;
static void (*const predictor_update)(plant_predictor * U_TYPE, MEASURED_TYPE) = plant_predictor_update;
static int (*const selftest)(void) = plant_selftest;

static const REAL u[] = {0.5, -0.25, 0.75, 1, -0.5, 0.125, 0.25, -1};
static const REAL measured[] = {0.25, 0.5, -0.125, 0.75, 0.375, -0.5};
static REAL y[3 * PLANT_OUTPUTS];

static void print(size_t rows)
{
    for (size_t i = 0; i < rows * PLANT_OUTPUTS; i++) {
        printf("%.17g\n", (double)y[i]);
    }
}

static void simulate(void)
{
    plant_state s, fork;
    REAL *const a = &s.param_a;

    init(&s);
    observe(&s U(0), MEASURED(0));
    observe(&s U(1), MEASURED(1));
    INTO_Y(step, &s U(2));
    print(1);
    fork = s;
    *a *= 2;
    INTO_Y(step, &s U(3));
    print(1);
    INTO_Y(variance, &s);
    print(1);
    run(&fork, INPUTS ? u : NULL, y, 3);
    print(3);
}

static void predict_one_step(void)
{
    plant_predictor p;
    REAL *const a = &p.param_a;

    predictor_init(&p);
    *a *= 2;
    predictor_observe(&p U(0), MEASURED(0));
    predictor_observe(&p U(1), MEASURED(1));
    INTO_Y(predict, &p U(2));
    print(1);
    predictor_update(&p U(2), MEASURED(2));
    INTO_Y(predict, &p U(3));
    print(1);
}

int main(void)
{
    simulate();
    predict_one_step();
    return selftest() != 0;
}
