/* Spoken commands from an I2S microphone, as lines of JSON on the console. README.md has the wiring. */
#include <stdio.h>

#include "driver/gpio.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"
#include "sdkconfig.h"
#include "voicecmd_esp32.h"

enum { PRIORITY = 5 }; /* above ordinary tasks, and below those of Wi-Fi and the timers */

static vc_listener listener;

static void print(const char *line) { puts(line); }

static void light(int on) { gpio_set_level(CONFIG_VOICECMD_LED_GPIO, on); }

/* Your actions go here: switch on result->intent, with the names in voicecmd_bundle.h, and read the slots with
 * vc_result_slot(recognizer, ...). Send slow work to another task, since audio is waiting. */
static void obey(const vc_recognizer *recognizer, const vc_result *result) {
    (void)recognizer;
    (void)result;
}

static void listening_task(void *unused) {
    const vc_callbacks callbacks = {print, light, obey};
    const vc_esp32_microphone microphone = {CONFIG_VOICECMD_SCK_GPIO, CONFIG_VOICECMD_WS_GPIO, CONFIG_VOICECMD_SD_GPIO,
                                            CONFIG_VOICECMD_GAIN};
    (void)unused;
    if (vc_listener_start(&listener, &callbacks) == VC_OK && vc_esp32_open(&listener, &microphone) == ESP_OK)
        for (;;) vc_esp32_listen(&listener);
    vTaskDelete(NULL);
}

void app_main(void) {
    /* The main task's default stack is too small for the core. On two cores, Wi-Fi has the first. */
    static StackType_t stack[VC_ESP32_STACK_BYTES / sizeof(StackType_t)];
    static StaticTask_t task;
    gpio_reset_pin(CONFIG_VOICECMD_LED_GPIO);
    gpio_set_direction(CONFIG_VOICECMD_LED_GPIO, GPIO_MODE_OUTPUT);
    xTaskCreateStaticPinnedToCore(listening_task, "voicecmd", sizeof stack, NULL, PRIORITY, stack, &task,
                                  portNUM_PROCESSORS - 1);
}
