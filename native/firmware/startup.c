/* The vector table, and what comes before main, for any Cortex-M. The symbols are firmware.ld's. */
#include "startup.h"

#include "board.h"

#define UNTOUCHED 0xc5c5c5c5u
#define EIGHT(x) x, x, x, x, x, x, x, x

typedef void handler(void);

extern uint32_t stack_bottom[], stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];
int main(void);
void reset_handler(void);

static void fault(void) { board_fail("the CPU faulted"); }

void systick_handler(void) __attribute__((weak, alias("fault")));
void interrupt_handler(void) __attribute__((weak, alias("fault")));

void reset_handler(void) {
    volatile uint32_t *in_use;
    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    for (volatile uint32_t *word = stack_bottom; word < in_use; word++) *word = UNTOUCHED;
    for (uint32_t *from = data_image, *to = data_start; to < data_end;) *to++ = *from++;
    for (uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    main();
}

size_t stack_used(void) {
    const uint32_t *word = stack_bottom;
    while (word < stack_top && *word == UNTOUCHED) word++;
    return (size_t)(stack_top - word) * sizeof *word;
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
