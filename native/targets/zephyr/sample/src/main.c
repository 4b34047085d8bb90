/* Spoken commands from a PDM microphone, as lines of JSON on the console. README.md has the wiring. */
#include <zephyr/audio/dmic.h>
#include <zephyr/drivers/gpio.h>
#include <zephyr/kernel.h>
#include <zephyr/sys/printk.h>

#ifdef CONFIG_SOC_NRF5340_CPUAPP
#include <nrfx_clock.h>
#endif

#include "voicecmd_listener.h"

#define BLOCK_BYTES (VC_BLOCK_SAMPLES * sizeof(int16_t))

enum {
    GAIN = 8,        /* a factor; the DMIC interface has no gain of its own in most releases */
    TIMEOUT_MS = 200 /* a running driver gives a block every 20 ms */
};

K_MEM_SLAB_DEFINE_STATIC(ring, BLOCK_BYTES, VC_RING_BLOCKS, 4);

static const struct device *const microphone = DEVICE_DT_GET(DT_NODELABEL(dmic_dev));
static const struct gpio_dt_spec led = GPIO_DT_SPEC_GET_OR(DT_ALIAS(led0), gpios, {0});
static vc_listener listener;

static void print(const char *line) { printk("%s\n", line); }

static void light(int on) {
    if (led.port) gpio_pin_set_dt(&led, on);
}

/* Your actions go here: switch on result->intent, with the names in voicecmd_bundle.h, and read the slots with
 * vc_result_slot(recognizer, ...). Send slow work to another thread, since audio is waiting. */
static void obey(const vc_recognizer *recognizer, const vc_result *result) {
    (void)recognizer;
    (void)result;
}

static int start_microphone(void) {
    static struct pcm_stream_cfg stream = {
        .pcm_rate = VC_SAMPLE_RATE, .pcm_width = 16, .block_size = BLOCK_BYTES, .mem_slab = &ring};
    struct dmic_cfg config = {
        .io = {.min_pdm_clk_freq = 1000000, .max_pdm_clk_freq = 3250000, .min_pdm_clk_dc = 40, .max_pdm_clk_dc = 60},
        .streams = &stream,
        .channel = {.req_num_streams = 1,
                    .req_num_chan = 1,
                    .req_chan_map_lo = dmic_build_channel_map(0, 0, PDM_CHAN_LEFT)},
    };
    int error = device_is_ready(microphone) ? dmic_configure(microphone, &config) : -ENODEV;
    return error ? error : dmic_trigger(microphone, DMIC_TRIGGER_START);
}

static void hear(int16_t *samples, size_t count) {
    for (size_t i = 0; i < count; i++) samples[i] = (int16_t)CLAMP(samples[i] * GAIN, INT16_MIN, INT16_MAX);
    vc_listener_hear(&listener, samples, count);
}

/* Until the driver stops, as it does when its ring is full. Returns the number of samples heard. */
static uint64_t hear_stream(void) {
    uint64_t heard = 0;
    void *block;
    size_t size;
    while (dmic_read(microphone, 0, &block, &size, TIMEOUT_MS) == 0) {
        hear(block, size / sizeof(int16_t));
        heard += size / sizeof(int16_t);
        k_mem_slab_free(&ring, block);
    }
    return heard;
}

int main(void) {
    const vc_callbacks callbacks = {print, light, obey};
#ifdef CONFIG_SOC_NRF5340_CPUAPP
    nrfx_clock_divider_set(NRF_CLOCK_DOMAIN_HFCLK, NRF_CLOCK_HFCLK_DIV_1); /* 128 MHz; it starts at 64 */
#endif
    if (led.port) gpio_pin_configure_dt(&led, GPIO_OUTPUT_INACTIVE);
    if (vc_listener_start(&listener, &callbacks) != VC_OK) return 0;
    for (;;) {
        int64_t began_ms = k_uptime_get();
        uint64_t heard = start_microphone() == 0 ? hear_stream() : 0;
        int64_t lost = (k_uptime_get() - began_ms) * (VC_SAMPLE_RATE / 1000) - (int64_t)heard;
        dmic_trigger(microphone, DMIC_TRIGGER_STOP);
        if (heard) {
            vc_listener_overrun(&listener, (uint32_t)MAX(lost, 0));
        } else {
            vc_listener_complain(&listener, "The microphone did not start. Check dmic_dev in the board's overlay.");
            k_sleep(K_SECONDS(5));
        }
    }
}
