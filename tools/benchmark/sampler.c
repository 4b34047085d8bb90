/* Linked into the firmware for the benchmark: notes where the program is, every few thousand instructions. The counts
 * lie in a RAM of the emulated board that the firmware does not use, and go to the host's file `places`. */
#include "semihosting.h"
#include "startup.h"

#define SYSTICK ((volatile uint32_t *)0xe000e010) /* control, reload, value */
#define COUNTS ((uint32_t *)0x21000000)

enum { PERIOD = 499, CODE_BYTES = 1 << 17 }; /* ticks of 40 instructions; a prime, so as not to beat with a loop */

void __real_board_start(void), __real_board_stop(void), __wrap_board_start(void), __wrap_board_stop(void);
void count_place(const uint32_t *saved);

void count_place(const uint32_t *saved) { COUNTS[saved[6] % CODE_BYTES / 2]++; }

__attribute__((naked)) void systick_handler(void) { __asm__("mov r0, sp\n b count_place"); }

void __wrap_board_start(void) {
    SYSTICK[0] = 0;
    memset(COUNTS, 0, CODE_BYTES / 2 * sizeof *COUNTS);
    __real_board_start();
    SYSTICK[1] = PERIOD - 1;
    SYSTICK[2] = 0;
    SYSTICK[0] = 7; /* on, interrupting, from the CPU's clock */
}

/* Each stream's counts replace those of the one before. */
void __wrap_board_stop(void) {
    SYSTICK[0] = 0;
    __real_board_stop();
    int file = host_open("places", HOST_TO_WRITE);
    host_move(HOST_WRITE, file, COUNTS, CODE_BYTES / 2 * sizeof *COUNTS);
    host_call_with(HOST_CLOSE, (uintptr_t)file, 0, 0);
}
