/* Single stages of the core, for the trainer and the tests. Private to the Python package, and not in firmware.
 * cffi parses this file, so it holds declarations only. */

size_t vc_probe_frontend_size(void);

/* Write count / 320 feature vectors of 96 values. `memory` has vc_probe_frontend_size() bytes. */
void vc_probe_features(void *memory, const int16_t *input, size_t count, int32_t warp_low_q12,
                       int32_t warp_high_q12, int16_t *features);

/* The mixed MDSF of 512 samples at 8 kHz, for 136 lags. */
void vc_probe_mdsf(const int16_t *window, int16_t *difference_q12);

/* Run the network alone over `frames` feature vectors, and write each frame's logits. Reset the recognizer after. */
void vc_probe_network(vc_recognizer *recognizer, const int16_t *features, size_t frames, int32_t *logits_q12);

/* Run the decoder alone over one utterance's logits, and conclude it. */
const vc_result *vc_probe_decode(vc_recognizer *recognizer, const int32_t *logits_q12, size_t frames);

/* What the last result's confidence was made from. Each initial and final gives its unit, frames and ratio in Q4,
 * so `units` needs room for 384 values. Returns their number. */
int32_t vc_probe_evidence(const vc_recognizer *recognizer, int32_t *units, int32_t *clues_q8);

/* Whether the stages behind the gate are running. */
int32_t vc_probe_awake(const vc_recognizer *recognizer);

vc_error vc_probe_check_model(const void *model, size_t size);
