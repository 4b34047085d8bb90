#ifndef STARTUP_H
#define STARTUP_H

#include <stddef.h>
#include <stdint.h>

/* Where the CPU begins, in cortex_m.c or riscv.c. It gives start_program the stack pointer. */
void reset_handler(void);

/* Fill the variables, mark the unused stack, and call main. */
void start_program(const uint32_t *stack);

/* The most bytes of the stack that have been in use. */
size_t stack_used(void);

/* Whether its last word has been written. Not every board faults below its RAM. */
int stack_is_spent(void);

/* A Cortex-M board defines those that it enables. All of a chip's own interrupts come to the second. */
void systick_handler(void);
void interrupt_handler(void);

#endif
