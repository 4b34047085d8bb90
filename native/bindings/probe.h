/* Single stages of the core, for the trainer and the tests. Private to the Python package, and not in firmware.
 * cffi parses this file, so it holds declarations only. */

size_t vc_probe_frontend_size(void);

/* Write count / 320 feature vectors of 96 values. `memory` has vc_probe_frontend_size() bytes. */
void vc_probe_features(void *memory, const int16_t *input, size_t count, int32_t warp_low_q12,
                       int32_t warp_high_q12, int16_t *features);

/* The mixed MDSF of 512 samples at 8 kHz, for 136 lags. */
void vc_probe_mdsf(const int16_t *window, int16_t *difference_q12);
