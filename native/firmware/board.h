/* What the firmware needs of a board. board_qemu.c is the emulator's, and board_dma.c a start for a real one. */
#ifndef BOARD_H
#define BOARD_H

#include "voicecmd_bundle.h"

/* Set up the clocks and the microphone. It is called before each stream; a microphone's never ends. */
void board_start(void);

/* Wait for audio, 16 kHz mono, and return the number of samples, or 0 at the end of the stream. They must stay in
 * place until the next call. */
size_t board_read(const int16_t **samples);

/* Act on a result. */
void board_report(const vc_recognizer *recognizer, const vc_result *result);

/* After the last result of a stream. */
void board_stop(void);

/* The tables were refused, or the CPU faulted. It does not return. */
void board_fail(const char *why);

#endif
