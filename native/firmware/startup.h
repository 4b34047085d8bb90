#ifndef STARTUP_H
#define STARTUP_H

#include <stddef.h>

/* The most bytes of the stack that have been in use. */
size_t stack_used(void);

/* A board defines those that it enables. All of a chip's own interrupts come to the second. */
void systick_handler(void);
void interrupt_handler(void);

#endif
