/* Counts the instructions of a sample with SysTick, and finds its stack. counting.py writes workload.h. */
#include "board.h"
#include "plant.h"
#include "workload.h"

#define SYSTICK ((volatile uint32_t *)0xE000E010u)
#define PAINT 0xA5C3E1F7u
#define DEPTH 1024

#if PLANT_INPUTS == 1
#define ROW(k) u[k]
#else
#define ROW(k) &u[(k) * PLANT_INPUTS]
#endif
#if PLANT_OUTPUTS == 1
#define CALL(step, k) step(&s, ROW(k))
#else
static number outputs[PLANT_OUTPUTS];
#define CALL(step, k) step(&s, ROW(k), outputs)
#endif

typedef __typeof__(plant_step) step_function;
static plant_state s;
static uint32_t stack;

#if FILTERS
static const number *measured;

static number sample(plant_state *state, __typeof__(ROW(0)) x)
{
    plant_step(state, x);
    return plant_update(state, *measured++);
}
#define REWIND measured = y
#else
#define sample plant_step
#define REWIND
#endif

/* Of one instruction, and of 1,001: they give the cost of the loop, and the instructions in a tick. */
step_function nothing, thousand;
__asm__(".text\n .thumb_func\n thousand:\n .rept 1000\n nop\n .endr\n .thumb_func\n nothing:\n bx lr");

__attribute__((noipa)) static uint32_t ticks(step_function *step)
{
    volatile uint32_t *top;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (int i = 1; i <= DEPTH; i++) top[-i] = PAINT;
    const uint32_t start = SYSTICK[2];
    for (int k = 0; k < SAMPLES; k++) CALL(step, k);
    const uint32_t elapsed = (start - SYSTICK[2]) & 0xFFFFFFu;
    for (int i = 1; i <= DEPTH; i++) if (top[-i] != PAINT && 4u * i > stack) stack = 4u * i;
    return elapsed;
}

int main(void)
{
    SYSTICK[1] = 0xFFFFFFu;
    SYSTICK[2] = 0u;
    SYSTICK[0] = 5u;
    plant_init(&s);
    REWIND;
    ticks(sample); /* the start-up counts towards the stack, but not the time */
    REWIND;
    board_print_word(ticks(sample));
    board_print_word(ticks(nothing));
    board_print_word(ticks(thousand));
    board_print_word(sizeof s);
    board_print_word(stack);
    board_print_word(IS_SOUND(s));
    return 0;
}
