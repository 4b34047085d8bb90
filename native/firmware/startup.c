/* What comes before main, on any CPU. The symbols are firmware.ld's. */
#include "startup.h"

#define UNTOUCHED 0xc5c5c5c5u

enum { OWN_FRAME_WORDS = 16 }; /* more than start_program itself puts on the stack */

extern uint32_t stack_bottom[], stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];
int main(void);

void start_program(const uint32_t *stack) {
    for (volatile uint32_t *word = stack_bottom; word < stack - OWN_FRAME_WORDS; word++) *word = UNTOUCHED;
    for (uint32_t *from = data_image, *to = data_start; to < data_end;) *to++ = *from++;
    for (uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    main();
}

int stack_is_spent(void) { return stack_bottom[0] != UNTOUCHED; }

size_t stack_used(void) {
    const uint32_t *word = stack_bottom;
    while (word < stack_top && *word == UNTOUCHED) word++;
    return (size_t)(stack_top - word) * sizeof *word;
}
