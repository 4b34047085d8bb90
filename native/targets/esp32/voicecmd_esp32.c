#include "voicecmd_esp32.h"

#ifdef ESP_PLATFORM /* Arduino compiles this file for other boards too, which can still use the listener */

#include "esp_idf_version.h"
#if ESP_IDF_VERSION_MAJOR < 5
#error "voicecmd needs ESP-IDF 5 or later. In Arduino, update the boards package esp32 to version 3 or later."
#endif

#include "driver/i2s_std.h"
#include "esp_attr.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

enum { TIMEOUT_MS = 1000, BLOCKS_BETWEEN_RESTS = VC_SAMPLE_RATE / VC_BLOCK_SAMPLES };

static i2s_chan_handle_t channel;
static int gain;
static int32_t block[VC_BLOCK_SAMPLES];
static volatile uint32_t dropped; /* blocks; only the interrupt writes it */
static uint32_t reported, heard;

static bool IRAM_ATTR on_overflow(i2s_chan_handle_t handle, i2s_event_data_t *event, void *context) {
    (void)handle, (void)event, (void)context;
    dropped++;
    return false; /* no task was woken */
}

static esp_err_t start_channel(const vc_esp32_microphone *microphone) {
    i2s_std_config_t format = {
        .clk_cfg = I2S_STD_CLK_DEFAULT_CONFIG(VC_SAMPLE_RATE),
        .slot_cfg = I2S_STD_PHILIPS_SLOT_DEFAULT_CONFIG(I2S_DATA_BIT_WIDTH_32BIT, I2S_SLOT_MODE_MONO),
        .gpio_cfg = {.mclk = I2S_GPIO_UNUSED,
                     .bclk = (gpio_num_t)microphone->sck,
                     .ws = (gpio_num_t)microphone->ws,
                     .dout = I2S_GPIO_UNUSED,
                     .din = (gpio_num_t)microphone->sd},
    };
    format.slot_cfg.slot_mask = I2S_STD_SLOT_LEFT; /* on newer chips the default is both, even for mono */
    const i2s_event_callbacks_t events = {.on_recv_q_ovf = on_overflow};
    esp_err_t error = i2s_channel_init_std_mode(channel, &format);
    if (!error) error = i2s_channel_register_event_callback(channel, &events, NULL);
    return error ? error : i2s_channel_enable(channel);
}

int vc_esp32_open(vc_listener *listener, const vc_esp32_microphone *microphone) {
    i2s_chan_config_t ring = I2S_CHANNEL_DEFAULT_CONFIG(I2S_NUM_AUTO, I2S_ROLE_MASTER);
    ring.dma_desc_num = VC_RING_BLOCKS;
    ring.dma_frame_num = VC_BLOCK_SAMPLES;
    gain = microphone->gain;
    esp_err_t error = i2s_new_channel(&ring, NULL, &channel);
    if (!error && (error = start_channel(microphone)) != ESP_OK) i2s_del_channel(channel);
    if (error) {
        channel = NULL;
        vc_listener_complain(listener, error == ESP_ERR_NO_MEM
                                           ? "There is no memory for the microphone's ring. Free 40 KB of the heap."
                                           : "I2S did not start. Check that the pins exist, and that I2S is free.");
    }
    return error;
}

static bool read_block(uint32_t timeout_ms) {
    size_t size = 0;
    return i2s_channel_read(channel, block, sizeof block, &size, timeout_ms) == ESP_OK && size == sizeof block;
}

void vc_esp32_listen(vc_listener *listener) {
    if (!channel) {
        vTaskDelay(pdMS_TO_TICKS(TIMEOUT_MS));
    } else if (!read_block(TIMEOUT_MS)) {
        vc_listener_complain(listener, "I2S has stopped. Check that nothing else uses it.");
        vTaskDelay(pdMS_TO_TICKS(TIMEOUT_MS));
    } else if (dropped == reported) {
        vc_listener_hear_i2s(listener, block, VC_BLOCK_SAMPLES, gain);
        /* A task that is behind never waits for audio. The idle task must still run, or its watchdog fires. */
        if (++heard % BLOCKS_BETWEEN_RESTS == 0) vTaskDelay(1);
    } else {
        uint32_t skipped = 1; /* empty the ring, or it would overflow again at once */
        while (read_block(0)) skipped++;
        uint32_t lost = dropped - reported;
        reported += lost;
        vc_listener_overrun(listener, (lost + skipped) * VC_BLOCK_SAMPLES);
    }
}

#endif
