#include "board.h"

int main(void) {
    static uint64_t memory[VC_BUNDLE_MEMORY_SIZE / sizeof(uint64_t)];
    vc_recognizer *recognizer;
    vc_error error = vc_bundle_init(memory, sizeof memory, &recognizer);
    if (error) board_fail(vc_error_text(error));
    for (;;) {
        const int16_t *samples;
        const vc_result *result;
        board_start();
        for (size_t count; (count = board_read(&samples)) != 0;) {
            size_t taken = 0;
            do {
                taken += vc_feed(recognizer, samples + taken, count - taken, &result);
                if (result) board_report(recognizer, result);
            } while (result);
        }
        while ((result = vc_flush(recognizer)) != NULL) board_report(recognizer, result);
        board_stop();
    }
}
