#include "microphone.h"

#include <string.h>

#include "hardware/clocks.h"
#include "hardware/dma.h"
#include "hardware/irq.h"
#include "hardware/pio.h"
#include "hardware/sync.h"
#include "microphone.pio.h"

static int32_t ring[VC_RING_BLOCKS][VC_BLOCK_SAMPLES];
static volatile uint32_t filled; /* blocks since the start; the DMA is writing the next */
static uint32_t taken;
static uint channel;

/* The state machine's FIFO holds half a millisecond, so this runs from RAM. */
static void __not_in_flash_func(on_block)(void) {
    if (!dma_channel_get_irq0_status(channel)) return;
    dma_channel_acknowledge_irq0(channel);
    filled++;
    dma_channel_set_write_addr(channel, ring[filled % VC_RING_BLOCKS], true);
}

static void start_dma(PIO pio, uint machine) {
    channel = (uint)dma_claim_unused_channel(true);
    dma_channel_config config = dma_channel_get_default_config(channel);
    channel_config_set_transfer_data_size(&config, DMA_SIZE_32);
    channel_config_set_read_increment(&config, false);
    channel_config_set_write_increment(&config, true);
    channel_config_set_dreq(&config, pio_get_dreq(pio, machine, false));
    irq_add_shared_handler(DMA_IRQ_0, on_block, PICO_SHARED_IRQ_HANDLER_DEFAULT_ORDER_PRIORITY);
    irq_set_priority(DMA_IRQ_0, PICO_HIGHEST_IRQ_PRIORITY);
    irq_set_enabled(DMA_IRQ_0, true);
    dma_channel_set_irq0_enabled(channel, true);
    dma_channel_configure(channel, &config, ring[0], &pio->rxf[machine], VC_BLOCK_SAMPLES, true);
}

void microphone_start(unsigned sck_pin, unsigned sd_pin) {
    PIO pio;
    uint machine, offset;
    if (!pio_claim_free_sm_and_add_program(&i2s_microphone_program, &pio, &machine, &offset))
        panic("No PIO state machine is free for the microphone.");

    pio_sm_config config = i2s_microphone_program_get_default_config(offset);
    sm_config_set_sideset_pins(&config, sck_pin);
    sm_config_set_in_pins(&config, sd_pin);
    sm_config_set_in_shift(&config, false, true, 32); /* the first bit ends at the top; push each full word */
    sm_config_set_fifo_join(&config, PIO_FIFO_JOIN_RX);
    sm_config_set_clkdiv(&config, (float)clock_get_hz(clk_sys) / (VC_SAMPLE_RATE * i2s_microphone_CYCLES_A_FRAME));

    pio_gpio_init(pio, sck_pin);
    pio_gpio_init(pio, sck_pin + 1);
    pio_gpio_init(pio, sd_pin);
    pio_sm_set_consecutive_pindirs(pio, machine, sck_pin, 2, true);
    pio_sm_set_consecutive_pindirs(pio, machine, sd_pin, 1, false);
    pio_sm_init(pio, machine, offset, &config);
    start_dma(pio, machine);
    pio_sm_set_enabled(pio, machine, true);
}

uint32_t microphone_read(int32_t block[VC_BLOCK_SAMPLES]) {
    while (taken == filled) __wfe(); /* unlike wfi, it misses no interrupt that came just before */
    __compiler_memory_barrier();
    memcpy(block, ring[taken % VC_RING_BLOCKS], sizeof ring[0]);
    __compiler_memory_barrier();
    uint32_t waiting = filled - taken; /* after the copy, in case the DMA came round during it */
    if (waiting < VC_RING_BLOCKS) {
        taken++;
        return 0;
    }
    taken += waiting;
    return waiting * VC_BLOCK_SAMPLES;
}
