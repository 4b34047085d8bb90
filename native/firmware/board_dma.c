/* A start for a real board: copy it, and fill in the four places marked CHIP. An I2S or PDM microphone writes 16 kHz
 * samples into a ring by DMA, and interrupts after each block. */
#include "board.h"
#include "startup.h"

/* The ring must last while the core catches up on the start of an utterance: see docs/firmware.md. */
enum { BLOCK = 320, BLOCKS = 20 };

static int16_t ring[BLOCKS][BLOCK];
static volatile uint32_t filling; /* the block that the DMA is writing */
static uint32_t next;

void board_start(void) { /* CHIP: set the clocks, and start the DMA into ring[0]. */ }

void interrupt_handler(void) {
    filling = (filling + 1) % BLOCKS;
    /* CHIP: clear the interrupt, and aim the DMA at ring[filling]. */
}

size_t board_read(const int16_t **samples) {
    while (next == filling)
        __asm__ volatile("wfe" ::: "memory"); /* unlike wfi, it misses no interrupt that came just before */
    *samples = ring[next];                    /* if the DMA has lapped the reader, one ring of audio is lost */
    next = (next + 1) % BLOCKS;
    return BLOCK;
}

void board_report(const vc_recognizer *recognizer, const vc_result *result) {
    (void)recognizer;
    if (result->status == VC_ACCEPTED) { /* CHIP: switch on result->intent, with the names in voicecmd_bundle.h. */
    }
}

void board_stop(void) {}

void board_fail(const char *why) {
    (void)why;
    for (;;) { /* CHIP: log it, or let the watchdog restart. */
    }
}
