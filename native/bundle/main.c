/* A start for your own program; `voicecmd export` will not overwrite it. It takes 16 kHz mono 16-bit PCM on stdin.
 * In firmware, put your microphone's driver in place of fread, and your actions in place of printf. */
#include <stdio.h>

#include "voicecmd_bundle.h"

static void obey(const vc_recognizer *recognizer, const vc_result *result) {
    vc_slot slot;
    if (result->status != VC_ACCEPTED) return;
    printf("%s", result->intent_name); /* result->intent is a vc_bundle_intent, for a switch */
    for (int32_t n = 0; vc_result_slot(recognizer, n, &slot) == VC_OK; n++) { /* vc_bundle_slot_of(&slot) tells which */
        if (slot.kind == VC_VALUE_INTEGER)
            printf(" %s=%ld", slot.name, (long)slot.integer);
        else
            printf(" %s=%s", slot.name, slot.text);
    }
    printf("\n");
    fflush(stdout);
}

int main(void) {
    static uint64_t memory[VC_BUNDLE_MEMORY_SIZE / sizeof(uint64_t)];
    vc_recognizer *recognizer;
    const vc_result *result;
    int16_t block[160];
    vc_error error = vc_bundle_init(memory, sizeof memory, &recognizer);
    if (error) {
        fprintf(stderr, "%s\n", vc_error_text(error));
        return 1;
    }
    for (size_t count; (count = fread(block, sizeof *block, 160, stdin)) != 0;) {
        size_t taken = 0;
        do {
            taken += vc_feed(recognizer, block + taken, count - taken, &result);
            if (result) obey(recognizer, result);
        } while (result);
    }
    while ((result = vc_flush(recognizer)) != NULL) obey(recognizer, result);
    return 0;
}
