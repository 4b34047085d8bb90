/* The first instructions of a 32-bit RISC-V CPU in machine mode. */
#include "board.h"
#include "startup.h"

__attribute__((used, aligned(4))) static void fault(void) { board_fail("the CPU faulted"); }

__attribute__((naked, section(".vectors"))) void reset_handler(void) {
    __asm__(".option push\n .option arch, +zicsr\n"
            "la t0, fault\n csrw mtvec, t0\n"
            ".option pop\n"
            "la sp, stack_top\n mv a0, sp\n j start_program");
}
