/* The vector table of any Cortex-M. */
#include "board.h"
#include "startup.h"

#define EIGHT(x) x, x, x, x, x, x, x, x

typedef void handler(void);

extern uint32_t stack_top[];

static void fault(void) { board_fail("the CPU faulted"); }

void systick_handler(void) __attribute__((weak, alias("fault")));
void interrupt_handler(void) __attribute__((weak, alias("fault")));

void reset_handler(void) {
    uint32_t *stack;
    __asm__ volatile("mov %0, sp" : "=r"(stack));
    start_program(stack);
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    handler *reset, *exceptions[13], *systick, *interrupts[96];
} vectors = {
    stack_top,
    reset_handler,
    {EIGHT(fault), fault, fault, fault, fault, fault},
    systick_handler,
    {EIGHT(EIGHT(interrupt_handler)), EIGHT(interrupt_handler), EIGHT(interrupt_handler), EIGHT(interrupt_handler),
     EIGHT(interrupt_handler)},
};
