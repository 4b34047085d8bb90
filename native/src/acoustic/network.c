#include "network.h"

#include "fixed.h"
#include "scorer.h"

/* Activations saturate at 2048, and a layer's sums at 128 or more, according to their input's peak. With the bias they
 * stay below 2^30. */
enum { VALUE_BITS = 24 };

static int history_rows(const vc_layers *layers) { return layers->block_count * (VC_TAPS - 1) + 1; }

static void place(vc_scorer *scorer, vc_arena *arena) {
    vc_network *network = &scorer->state.network;
    const vc_layers *layers = &scorer->model->scorer.layers;
    int channels = layers->channels;
    network->layers = layers;
    network->kernels = scorer->model->kernels;
    network->history = vc_take(arena, (size_t)(history_rows(layers) * channels), sizeof(int16_t));
    network->values = scorer->scratch;
    network->quantized = vc_take(arena, (size_t)(VC_PASS * vc_max(2 * channels, VC_FEATURES)), sizeof(int8_t));
}

static void start(vc_scorer *scorer) {
    vc_network *network = &scorer->state.network;
    const vc_layers *layers = network->layers;
    for (int i = 0; i < history_rows(layers) * layers->channels; i++) network->history[i] = 0;
    network->spare_row = 0;
    for (int n = 0; n < layers->block_count; n++) {
        network->present[n] = 0;
        for (int tap = 1; tap < VC_TAPS; tap++) network->rows[n][tap] = (uint8_t)(n * (VC_TAPS - 1) + tap);
    }
    network->taken = network->real = network->scored = network->given = 0;
}

/* Scale the values, whose greatest magnitude is `peak`, to a peak of 127. */
static void quantize(const int32_t *restrict values, int count, int32_t peak, int8_t *restrict quantized) {
    int shift = vc_max(vc_bit_length((uint32_t)peak) - 15, 0);
    int32_t gain_q23 = (127 << 23) / (peak >> shift);
    VC_UNROLLED
    for (int i = 0; i < count; i++) quantized[i] = (int8_t)(((values[i] >> shift) * gain_q23 + (1 << 22)) >> 23);
}

/* The step of the layer's input is shifted up as far as it fits, to keep the most bits of the products. */
static vc_scaling scaling_of(const vc_dense *layer, int32_t step_q20) {
    int spare = vc_min(31 - vc_bit_length((uint32_t)step_q20), 17);
    return (vc_scaling){layer->scale_q24, layer->bias_q12, step_q20 << spare, 17 - spare};
}

/* What a layer must know of its input: the greatest magnitude, and the value that stands for 1.0. */
typedef struct {
    int32_t peak, one;
} spread;

/* Make the values a layer's `nth` input. */
static void set_input(vc_network *network, const vc_dense *layer, int nth, const int32_t *values, spread input) {
    int32_t peak = vc_max(input.peak, 1);
    quantize(values, layer->columns, peak, network->quantized + nth * layer->columns);
    network->steps_q20[nth] = (int32_t)(((int64_t)peak << 20) / ((int64_t)127 * input.one));
}

/* Two batches share one reading of a matrix, by taking turns at a few rows while those are in the cache. */
VC_NOT_INLINE void multiply_both(const vc_dense *layer, vc_matvecs *matvecs, const int8_t *inputs, int32_t *sums) {
    enum { ROWS = 16 }; /* it divides the channels */
    const int rows = layer->rows, columns = layer->columns;
    int32_t part[VC_PASS * ROWS];
    for (int row = 0; row < rows; row += ROWS) {
        for (int n = 0; n < VC_PASS; n += VC_BATCH)
            matvecs(layer->weights + row * columns, inputs + n * columns, ROWS, columns, part + n * ROWS);
        for (int i = 0; i < VC_PASS * ROWS; i++) sums[i / ROWS * rows + row + i % ROWS] = part[i];
    }
}

/* A layer's outputs in Q12, for `count` of its inputs from `first` on. Zeros fill up the last batch. */
static void dense(vc_network *network, const vc_dense *layer, vc_matvecs *matvecs, int first, int count,
                  int32_t *outputs) {
    int8_t *inputs = network->quantized + first * layer->columns;
    int filled = count > VC_BATCH ? VC_PASS : VC_BATCH;
    for (int i = count * layer->columns, end = filled * layer->columns; i < end; i++) inputs[i] = 0;
    if (filled == VC_PASS)
        multiply_both(layer, matvecs, inputs, outputs);
    else
        matvecs(layer->weights, inputs, layer->rows, layer->columns, outputs);
    for (int n = 0; n < count; n++) {
        vc_scaling scaling = scaling_of(layer, network->steps_q20[first + n]);
        network->kernels->rescale(outputs + n * layer->rows, layer->rows, &scaling);
    }
}

/* Layer normalization: remove the mean, and leave the deviation for set_input() to divide by. */
static spread centre(int32_t *values, int count) {
    int64_t sum = 0, squares = 0;
    int32_t peak = 0;
    VC_UNROLLED
    for (int i = 0; i < count; i++) sum += values[i];
    int32_t mean = (int32_t)(sum / count);
    VC_UNROLLED
    for (int i = 0; i < count; i++) {
        values[i] -= mean;
        squares += (int64_t)values[i] * values[i];
        peak = vc_max(peak, vc_abs(values[i]));
    }
    return (spread){peak, vc_max((int32_t)vc_sqrt((uint64_t)(squares / count)), 1)};
}

static spread rectify(int32_t *values, int count) {
    int32_t peak = 0;
    VC_UNROLLED
    for (int i = 0; i < count; i++) {
        values[i] = VC_RECTIFIED(values[i], VALUE_BITS - 1);
        peak = vc_max(peak, values[i]);
    }
    return (spread){peak, 1 << 12};
}

static int16_t *past_input(const vc_network *network, int block, int tap) {
    return network->history + network->rows[block][tap] * network->layers->channels;
}

/* The depthwise convolution, in two passes that each fit in a small CPU's registers. */
static void convolve(const vc_network *network, int n, int32_t *restrict values) {
    const int count = network->layers->channels;
    const int16_t *w = network->layers->blocks[n].taps, *x[VC_TAPS];
    for (int tap = 0; tap < VC_TAPS; tap++) x[tap] = past_input(network, n, tap);
    for (int i = 0; i < count; i++)
        values[i] = x[0][i] * w[i] + x[1][i] * w[count + i] + x[2][i] * w[2 * count + i] + x[3][i] * w[3 * count + i];
    w += 4 * count;
    for (int i = 0; i < count; i++) /* the shift leaves room for centre() to square and sum */
        values[i] = (values[i] + x[4][i] * w[i] + x[5][i] * w[count + i] + x[6][i] * w[2 * count + i]) >> 6;
}

/* Which of a pass's frames hold what, as a bit for each, the first lowest. */
typedef struct {
    unsigned present;  /* not padding */
    unsigned repeated; /* skipped by the last block, so that the values are only their change since the frame before */
    unsigned odd;      /* by their number in the stream */
} frame_marks;

/* Give block `n` a frame. What the block before it added to a frame that it skipped is what it added to the frame
 * before, which needs no room of its own: the newest input here, plus the change in that block's input. */
static void remember(vc_network *network, int n, int32_t *restrict values, int is_present, int is_repeated) {
    const int channels = network->layers->channels, shift = network->layers->blocks[n].shift;
    const int32_t step = 1 << shift, half = step / 2;
    uint8_t *rows = network->rows[n];
    for (int tap = 0; tap < VC_TAPS - 1; tap++) rows[tap] = rows[tap + 1];
    rows[VC_TAPS - 1] = network->spare_row;
    network->spare_row = rows[0];
    const int16_t *before = past_input(network, n, VC_TAPS - 2);
    int16_t *restrict newest = past_input(network, n, VC_TAPS - 1);
    for (int i = 0; i < channels && !is_present; i++) values[i] = 0;
    if (is_repeated) {
        VC_UNROLLED
        for (int i = 0; i < channels; i++)
            newest[i] = (int16_t)VC_SATURATED(((values[i] + half) >> shift) + before[i], 16);
    } else {
        VC_UNROLLED
        for (int i = 0; i < channels; i++) newest[i] = (int16_t)VC_SATURATED((values[i] + half) >> shift, 16);
    }
    network->present[n] = (uint8_t)(network->present[n] << 1 | is_present);
}

/* The input of block `n` for the frame that it has completed; or, if it skips that one, the change in its input. */
static void residual(const vc_network *network, int n, int is_skipped, int32_t *restrict values) {
    const vc_block *block = &network->layers->blocks[n];
    const int channels = network->layers->channels;
    const int32_t step = 1 << block->shift;
    const int16_t *input = past_input(network, n, VC_TAPS - 1 - block->lookahead);
    if (is_skipped) {
        const int16_t *before = past_input(network, n, VC_TAPS - 2 - block->lookahead);
        VC_UNROLLED
        for (int i = 0; i < channels; i++) values[i] = (input[i] - before[i]) * step;
    } else {
        VC_UNROLLED
        for (int i = 0; i < channels; i++) values[i] = input[i] * step;
    }
}

/* A block's two layers. Each output is added to its frame's values. There is room for only one batch of the first
 * layer's outputs. Its inputs are from VC_PASS on, where the second's do not reach them until they have been used. */
static void run_layers(vc_network *network, const vc_block *block, int32_t *const *frames, int count) {
    const int channels = network->layers->channels;
    int32_t *sums = network->values + VC_PASS * channels;
    for (int n = 0; n < count; n++) {
        int32_t *hidden = sums + n % VC_BATCH * 2 * channels;
        if (n % VC_BATCH == 0)
            dense(network, &block->expand, network->kernels->matvecs, VC_PASS + n, vc_min(count - n, VC_BATCH), sums);
        set_input(network, &block->project, n, hidden, rectify(hidden, 2 * channels));
    }
    dense(network, &block->project, network->kernels->rectified, 0, count, sums);
    for (int n = 0; n < count; n++, sums += channels) {
        int32_t *restrict values = frames[n];
        VC_UNROLLED
        for (int i = 0; i < channels; i++) values[i] += VC_SATURATED(sums[i], VALUE_BITS);
    }
}

/* Replace each frame's values by the output that they complete, which is for a frame `lookahead` earlier. */
static frame_marks run_block(vc_network *network, int n, frame_marks in) {
    const vc_block *block = &network->layers->blocks[n];
    const int channels = network->layers->channels;
    frame_marks out = {0, 0, block->lookahead % 2 ? ~in.odd : in.odd};
    int32_t *computed[VC_PASS];
    int count = 0;
    for (int frame = 0; frame < VC_PASS; frame++) {
        int32_t *values = network->values + frame * channels;
        remember(network, n, values, in.present >> frame & 1, in.repeated >> frame & 1);
        if (network->present[n] >> block->lookahead & 1) {
            int is_skipped = block->schedule == (out.odd >> frame & 1 ? VC_EVEN_FRAMES : VC_ODD_FRAMES);
            out.present |= 1u << frame;
            out.repeated |= (unsigned)is_skipped << frame;
            if (!is_skipped) {
                convolve(network, n, values);
                set_input(network, &block->expand, VC_PASS + count, values, centre(values, channels));
                computed[count++] = values;
            }
            residual(network, n, is_skipped, values);
        }
    }
    if (count) run_layers(network, block, computed, count);
    return out;
}

/* From the first layer's inputs to the last layer's. */
static VC_ALSO_FOR_AVX2(void, run_pass, (const vc_kernels *kernels, vc_network *network), (kernels, network)) {
    const vc_layers *layers = network->layers;
    frame_marks marks = {(1u << network->real) - 1, 0, 0xaaaau};
    for (int first = 0; first < network->real; first += VC_BATCH)
        dense(network, &layers->first, kernels->matvecs, first, vc_min(network->real - first, VC_BATCH),
              network->values + first * layers->channels);
    for (int n = 0; n < layers->block_count; n++) marks = run_block(network, n, marks);
    network->taken = network->real = network->scored = network->given = 0;
    for (int frame = 0; frame < VC_PASS; frame++) {
        int32_t *values = network->values + frame * layers->channels;
        if (marks.present >> frame & 1)
            set_input(network, &layers->last, network->scored++, values, centre(values, layers->channels));
    }
}

/* The last layer runs a batch at a time, since a whole pass's logits would take twice the memory. */
static vc_logits more(vc_scorer *scorer) {
    vc_network *network = &scorer->state.network;
    const vc_dense *last = &network->layers->last;
    int count = vc_min(network->scored - network->given, VC_BATCH);
    if (count) dense(network, last, network->kernels->matvecs, network->given, count, network->values);
    network->given += count;
    return (vc_logits){network->values, count, last->rows};
}

static vc_logits step(vc_scorer *scorer, const int16_t *features) {
    vc_network *network = &scorer->state.network;
    if (features) {
        int32_t peak = 0;
        for (int i = 0; i < VC_FEATURES; i++) {
            network->values[i] = features[i];
            peak = vc_max(peak, vc_abs(features[i]));
        }
        set_input(network, &network->layers->first, network->real++, network->values, (spread){peak, 1 << 8});
    }
    if (++network->taken == VC_PASS) run_pass(network->kernels, network);
    return more(scorer);
}

const vc_scorer_kind vc_network_kind = {"network", "NETW", vc_read_network, place, start, step, more, 0, 0};
