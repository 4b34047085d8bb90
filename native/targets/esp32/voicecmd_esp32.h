/* An I2S microphone such as the INMP441 on an ESP32, with ESP-IDF 5 or later, or the Arduino core 3 that is built on
 * it. The microphone's L/R pin is at ground, so it speaks in the left slot. */
#ifndef VOICECMD_ESP32_H
#define VOICECMD_ESP32_H

#include "voicecmd_listener.h"

#ifdef __cplusplus
extern "C" {
#endif

/* For the task that listens: the core's stack, the FreeRTOS context, and a printf in a callback. */
enum { VC_ESP32_STACK_BYTES = 8192 };

typedef struct {
    int sck, ws, sd; /* GPIO numbers */
    int gain;        /* as for vc_listener_hear_i2s */
} vc_esp32_microphone;

/* Start the microphone of a listener that has been started. Its DMA ring takes 40 KB from the heap.
 * Returns an esp_err_t, and prints a line unless that is ESP_OK, which is 0. */
int vc_esp32_open(vc_listener *listener, const vc_esp32_microphone *microphone);

/* Wait for the next 20 ms, and hear them. Call it again and again, with no long wait between. */
void vc_esp32_listen(vc_listener *listener);

#ifdef __cplusplus
}
#endif

#endif
