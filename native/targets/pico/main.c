/* Spoken commands from an I2S microphone, as lines of JSON on the UART and on USB. README.md has the wiring. */
#include <stdio.h>

#include "microphone.h"
#include "pico/stdlib.h"

enum { SCK_PIN = 18 /* and WS is the next */, SD_PIN = 20, GAIN = VC_DEFAULT_I2S_GAIN };

#ifdef PICO_DEFAULT_LED_PIN
enum { LED_PIN = PICO_DEFAULT_LED_PIN };
#else
enum { LED_PIN = 15 }; /* a Pico 2 W's own LED is behind its radio */
#endif

static void print(const char *line) { puts(line); }

static void light(int on) { gpio_put(LED_PIN, on); }

/* Your actions go here: switch on result->intent, with the names in voicecmd_bundle.h, and read the slots with
 * vc_result_slot(recognizer, ...). Return within a tenth of a second, since audio is waiting. */
static void obey(const vc_recognizer *recognizer, const vc_result *result) {
    (void)recognizer;
    (void)result;
}

int main(void) {
    static vc_listener listener;
    static int32_t block[VC_BLOCK_SAMPLES];
    const vc_callbacks callbacks = {print, light, obey};
    stdio_init_all();
    gpio_init(LED_PIN);
    gpio_set_dir(LED_PIN, GPIO_OUT);
    while (vc_listener_start(&listener, &callbacks) != VC_OK) sleep_ms(5000); /* until someone sees the error */
    microphone_start(SCK_PIN, SD_PIN);
    for (;;) {
        uint32_t lost = microphone_read(block);
        if (lost)
            vc_listener_overrun(&listener, lost);
        else
            vc_listener_hear_i2s(&listener, block, VC_BLOCK_SAMPLES, GAIN);
    }
}
