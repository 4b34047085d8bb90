/* Results as JSON, with no printf and no floating point. */
#ifndef VOICECMD_JSON_H
#define VOICECMD_JSON_H

#include "voicecmd_core/voicecmd.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Write the last result as the line that `voicecmd listen --json` prints, with a final NUL and no newline. `origin`
 * is added to its times, in samples. If the line does not fit in `size` bytes, its text and pinyin are left empty.
 * Returns the length, or 0 if even that does not fit. */
size_t vc_json_result(const vc_recognizer *recognizer, const vc_result *result, uint64_t origin, char *line,
                      size_t size);

/* In the same way, a line about the device: {"status": STATUS, "message": MESSAGE, "time": SECONDS}. */
size_t vc_json_notice(const char *status, const char *message, uint64_t samples, char *line, size_t size);

#ifdef __cplusplus
}
#endif

#endif
