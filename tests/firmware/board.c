/* The board.h of examples/cortex-m, for an AVR under simavr, RV32 under qemu-riscv32, and the host. */
#include <stddef.h>

#include "board.h"

#if defined(__AVR__)
#include <avr/io.h>

static void put(char letter)
{
    UCSR0B = 1 << TXEN0;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = letter;
}

/* simavr stops at a sleep from which nothing can wake the processor. */
__attribute__((destructor)) static void stop(void)
{
    SMCR = 1 << SE;
    __asm__ volatile("cli\n sleep");
}
#elif defined(__riscv) && !__STDC_HOSTED__
enum { WRITE = 64, EXIT = 93 };
int main(void);

static void ask_linux(long call, long first, const char *text)
{
    register long a0 __asm__("a0") = first, a2 __asm__("a2") = 1, a7 __asm__("a7") = call;
    register const char *a1 __asm__("a1") = text;

    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
}

static void put(char letter) { ask_linux(WRITE, 1, &letter); }

void _start(void) { ask_linux(EXIT, main(), NULL); }

/* A compiler may call these two, even in a freestanding program. */
void *memcpy(void *to, const void *from, size_t count)
{
    for (size_t i = 0; i < count; i++) ((volatile char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *memset(void *to, int value, size_t count)
{
    for (size_t i = 0; i < count; i++) ((volatile char *)to)[i] = (char)value;
    return to;
}
#else
#include <stdio.h>
#define put putchar
#endif

void board_print_word(uint32_t word)
{
    for (int shift = 28; shift >= 0; shift -= 4) {
        put("0123456789abcdef"[(word >> shift) & 15u]);
    }
    put('\n');
}
