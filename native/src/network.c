#include "network.h"

#include "fixed.h"

enum { LIMIT_Q12 = 1 << 23 }; /* activations saturate at 2048 */

void vc_network_place(vc_network *network, const vc_layers *layers, vc_arena *arena) {
    size_t widest = (size_t)vc_max(vc_max(2 * layers->channels, VC_FEATURES), layers->last.rows);
    network->layers = layers;
    network->matvec = vc_matvec_fastest();
    network->history = vc_take(arena, (size_t)(layers->block_count * VC_TAPS * layers->channels), sizeof(int16_t));
    network->values = vc_take(arena, widest, sizeof(int32_t));
    network->sums = vc_take(arena, widest, sizeof(int32_t));
    network->quantized = vc_take(arena, widest, sizeof(int8_t));
}

void vc_network_start(vc_network *network) {
    const vc_layers *layers = network->layers;
    for (int i = 0; i < layers->block_count * VC_TAPS * layers->channels; i++) network->history[i] = 0;
    for (int n = 0; n < layers->block_count; n++) network->oldest[n] = network->present[n] = 0;
}

/* Scale the values to a peak of 127, and return the peak they had. */
static int32_t quantize(const int32_t *restrict values, int count, int8_t *restrict quantized) {
    int32_t peak = 1;
    for (int i = 0; i < count; i++) peak = vc_max(peak, vc_abs(values[i]));
    int shift = vc_max(vc_bit_length((uint64_t)peak) - 15, 0);
    int32_t gain_q23 = (127 << 23) / (peak >> shift);
    for (int i = 0; i < count; i++) quantized[i] = (int8_t)(((values[i] >> shift) * gain_q23 + (1 << 22)) >> 23);
    return peak;
}

/* Replace the values by the layer's output in Q12. An input of `one` stands for 1.0. */
static void dense(vc_network *network, const vc_dense *layer, int32_t one) {
    int32_t *values = network->values, peak = quantize(values, layer->columns, network->quantized);
    int64_t step_q20 = ((int64_t)peak << 20) / ((int64_t)127 * one);
    network->matvec(layer->weights, network->quantized, layer->rows, layer->columns, network->sums);
    for (int i = 0; i < layer->rows; i++) {
        int32_t sum_q8 = (int32_t)(((int64_t)network->sums[i] * layer->scale_q24[i]) >> 16);
        int64_t value = vc_round_shift(sum_q8 * step_q20, 16) + layer->bias_q12[i];
        values[i] = (int32_t)(value > LIMIT_Q12 ? LIMIT_Q12 : value < -LIMIT_Q12 ? -LIMIT_Q12 : value);
    }
}

/* Layer normalization: remove the mean, and return the deviation for dense() to divide by. */
static int32_t centre(int32_t *values, int count) {
    int64_t sum = 0, squares = 0;
    for (int i = 0; i < count; i++) sum += values[i];
    int32_t mean = (int32_t)(sum / count);
    for (int i = 0; i < count; i++) {
        values[i] -= mean;
        squares += (int64_t)values[i] * values[i];
    }
    return vc_max((int32_t)vc_sqrt((uint64_t)(squares / count)), 1);
}

static int16_t *past_input(const vc_network *network, int block, int tap) {
    int row = block * VC_TAPS + (network->oldest[block] + tap) % VC_TAPS;
    return network->history + row * network->layers->channels;
}

/* Feed block `n` the values, or padding. If that completes a frame, leave its output in the values and return 1. */
static int run_block(vc_network *network, int n, int present) {
    const vc_block *block = &network->layers->blocks[n];
    int channels = network->layers->channels, shift = block->shift;
    int32_t *values = network->values;
    int16_t *newest = past_input(network, n, 0);
    for (int i = 0; i < channels; i++)
        newest[i] = (int16_t)(present ? vc_clamp((values[i] + (1 << (shift - 1))) >> shift, -32767, 32767) : 0);
    network->oldest[n] = (uint8_t)((network->oldest[n] + 1) % VC_TAPS);
    network->present[n] = (uint8_t)(network->present[n] << 1 | present);
    if (!(network->present[n] >> block->lookahead & 1)) return 0;

    for (int i = 0; i < channels; i++) values[i] = 0;
    for (int tap = 0; tap < VC_TAPS; tap++) {
        const int16_t *input = past_input(network, n, tap), *weights = block->taps + tap * channels;
        for (int i = 0; i < channels; i++) values[i] += input[i] * weights[i];
    }
    for (int i = 0; i < channels; i++) values[i] >>= 6; /* room for centre() to square and sum */
    dense(network, &block->expand, centre(values, channels));
    for (int i = 0; i < 2 * channels; i++) values[i] = vc_max(values[i], 0);
    dense(network, &block->project, 1 << 12);
    const int16_t *residual = past_input(network, n, VC_TAPS - 1 - block->lookahead);
    for (int i = 0; i < channels; i++) values[i] += residual[i] * (1 << shift);
    return 1;
}

static const int32_t *run_blocks(vc_network *network, int present) {
    const vc_layers *layers = network->layers;
    for (int n = 0; n < layers->block_count; n++) present = run_block(network, n, present);
    if (!present) return NULL;
    dense(network, &layers->last, centre(network->values, layers->channels));
    return network->values;
}

const int32_t *vc_network_push(vc_network *network, const int16_t features[VC_FEATURES]) {
    for (int i = 0; i < VC_FEATURES; i++) network->values[i] = features[i];
    dense(network, &network->layers->first, 1 << 8);
    return run_blocks(network, 1);
}

const int32_t *vc_network_drain(vc_network *network) {
    const int32_t *logits = NULL;
    while (!logits) logits = run_blocks(network, 0);
    return logits;
}
