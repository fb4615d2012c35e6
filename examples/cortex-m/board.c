/* Start-up code and semihosting for a Cortex-M. */
#include "board.h"

#define SYS_WRITE0 0x04u
#define SYS_EXIT_EXTENDED 0x20u
#define APPLICATION_EXIT 0x20026u
#define CPACR (*(volatile uint32_t *)0xE000ED88u)
#define FAULT_STATUS 99

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
int main(void);
void board_reset(void);

static void semihost(uint32_t operation, const void *argument)
{
    register uint32_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;

    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static void stop(int status)
{
    const uint32_t reason[2] = {APPLICATION_EXIT, (uint32_t)status};

    for (;;) {
        semihost(SYS_EXIT_EXTENDED, reason);
    }
}

static void fault(void)
{
    board_print("fault\n");
    stop(FAULT_STATUS);
}

void board_print(const char *text)
{
    semihost(SYS_WRITE0, text);
}

void board_print_word(uint32_t word)
{
    char text[] = "00000000\n";

    for (int i = 7; i >= 0; i--) {
        text[i] = "0123456789abcdef"[word & 15u];
        word >>= 4;
    }
    board_print(text);
}

void board_reset(void)
{
#ifdef __ARM_FP
    /* The FPU is off after reset, and its first instruction would fault. */
    CPACR |= 0xFu << 20;
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
    const uint32_t *from = data_image;

    for (uint32_t *to = data_start; to < data_end; to++) {
        *to = *from++;
    }
    for (uint32_t *to = bss_start; to < bss_end; to++) {
        *to = 0u;
    }
    stop(main());
}

/* The other faults are disabled after reset, and so arrive as a hard fault. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void);
    void (*non_maskable)(void);
    void (*hard_fault)(void);
} vectors = {stack_top, board_reset, fault, fault};
