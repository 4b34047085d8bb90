/* An I2S microphone in the left slot. PIO makes its clocks, and DMA fills a ring. */
#ifndef MICROPHONE_H
#define MICROPHONE_H

#include <stdint.h>

#include "voicecmd_listener.h"

/* WS is the pin after SCK. It takes one state machine and one DMA channel, and shares DMA_IRQ_0. */
void microphone_start(unsigned sck_pin, unsigned sd_pin);

/* Sleep until the next block has come, and copy it. Returns 0, or else the number of samples that were lost because
 * the ring was full; `block` is then of no use, and the next one is fresh. */
uint32_t microphone_read(int32_t block[VC_BLOCK_SAMPLES]);

#endif
