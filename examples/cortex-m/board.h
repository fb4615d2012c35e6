/* Text for the debugger or emulator, through semihosting. What main returns becomes its exit status. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

void board_print(const char *text);

/* Eight hexadecimal digits and a line break. */
void board_print_word(uint32_t word);

#endif
