#include "fixed.h"
#include "scorer.h"
#include "transformer_tables.h"

#ifdef VC_TRANSFORMER

enum { MOST_ACTIVATION = (1 << (VC_ACTIVATION_BITS - 1)) - 1, ATTENTION_BITS = 13, ONE_Q12 = 1 << 12 };

/* Which frames are the stream's own, and not padding before or after it: a bit for each, the oldest lowest. */
struct vc_layer_memory {
    uint64_t keys;    /* by their slots */
    uint32_t delayed; /* the layer's last `lookahead` inputs */
};

/* A layer's share of `kept`, with room for a chunk after the longest look-ahead. */
typedef struct {
    int32_t *stream, *queries; /* of the frames that wait */
    int16_t *keys;             /* for each head: [pair of channels][slot][2] */
    int16_t *values;           /* for each head: [pair of slots][channel][2] */
} kept;

static int kept_words(int width) { return (4 * VC_CHUNK + VC_KEYS) * width; }

static kept kept_by(const vc_transformer *t, int layer, int width) {
    int32_t *first = t->kept + layer * kept_words(width);
    int16_t *keys = (int16_t *)(first + 4 * VC_CHUNK * width);
    return (kept){first, first + 2 * VC_CHUNK * width, keys, keys + VC_KEYS * width};
}

static void place(vc_scorer *scorer, vc_arena *arena) {
    const vc_encoder *encoder = &scorer->model->scorer.encoder;
    vc_transformer *t = &scorer->state.transformer;
    size_t width = (size_t)encoder->width, layers = (size_t)encoder->layer_count;
    size_t widest = (size_t)vc_max(vc_max(3 * encoder->width, encoder->hidden), encoder->outputs);
    t->kernels = vc_nth_chunk_kernels(0);
    t->features = vc_take(arena, (1 + VC_CHUNK) * VC_FEATURES, sizeof *t->features);
    t->step = vc_take(arena, width, sizeof *t->step);
    t->layers = vc_take(arena, layers, sizeof *t->layers);
    t->kept = vc_take(arena, layers * (size_t)kept_words(encoder->width), sizeof *t->kept);
    t->stream = vc_take(arena, VC_CHUNK * width, sizeof *t->stream);
    t->values = vc_take(arena, VC_CHUNK * widest, sizeof *t->values);
    t->weighed = vc_take(arena, widest, sizeof *t->weighed);
    t->quantized = vc_take(arena, VC_CHUNK * widest, sizeof *t->quantized);
}

static void start(vc_scorer *scorer) {
    const vc_encoder *encoder = &scorer->model->scorer.encoder;
    vc_transformer *t = &scorer->state.transformer;
    t->taken = t->slot = t->position = 0;
    for (int i = 0; i < (1 + VC_CHUNK) * VC_FEATURES; i++) t->features[i] = 0;
    for (int i = 0; i < encoder->width; i++) t->step[i] = 0;
    for (int n = 0; n < encoder->layer_count; n++) t->layers[n] = (vc_layer_memory){0, 0};
    int32_t *words = t->kept;
    for (int i = 0, count = encoder->layer_count * kept_words(encoder->width); i < count; i++) words[i] = 0;
}

/* What 1 stands for in a frame's quantized input: mantissa * 2^-exponent, where the mantissa has 15 bits. */
typedef struct {
    int32_t mantissa, exponent;
} step_size;

/* Quantize a frame's (input - mean) * gains to a peak of 127. `one` is the input that stands for 1.0. */
static step_size quantize(const vc_transformer *t, const vc_linear *linear, int frame, const int32_t *restrict input,
                          int32_t mean, int32_t one) {
    const int count = linear->matrix.columns;
    const int16_t *restrict gains_q15 = linear->gains_q15;
    int32_t *restrict weighed = t->weighed, peak = 1;
    int8_t *restrict quantized = t->quantized + frame * count;
    for (int i = 0; i < count; i++) { /* four times the product */
        weighed[i] = vc_high_product((input[i] - mean) * 8, gains_q15[i] * 65536);
        peak = vc_max(peak, vc_abs(weighed[i]));
    }
    int shift = vc_max(vc_bit_length((uint32_t)peak) - 15, 0);
    int32_t gain_q23 = (127 << 23) / ((peak >> shift) + 1);
    for (int i = 0; i < count; i++) quantized[i] = (int8_t)(((weighed[i] >> shift) * gain_q23 + (1 << 22)) >> 23);
    uint64_t step_q42 = ((uint64_t)1 << 63) / ((uint64_t)gain_q23 * (uint32_t)one);
    int excess = vc_max(vc_bit_length(step_q42) - 15, 0);
    return (step_size){(int32_t)(step_q42 >> excess), 42 - excess - shift};
}

/* Layer normalization, whose own gains and offsets are part of the matrix. */
static step_size normalize(const vc_transformer *t, const vc_linear *linear, int frame) {
    const int count = linear->matrix.columns;
    const int32_t *input = t->stream + frame * count;
    int64_t sum = 0, squares = 0;
    for (int i = 0; i < count; i++) sum += input[i], squares += (int64_t)input[i] * input[i];
    int32_t mean = (int32_t)(sum / count);
    int32_t deviation = (int32_t)vc_sqrt((uint64_t)(squares / count - (int64_t)mean * mean));
    return quantize(t, linear, frame, input, mean, vc_max(deviation, 1));
}

/* The values become the outputs for the quantized inputs, in Q12. */
static void multiply(const vc_transformer *t, const vc_linear *linear, const step_size steps[VC_CHUNK]) {
    const int rows = linear->matrix.rows;
    const int16_t *restrict scales = linear->scales;
    const int32_t *restrict bias_q12 = linear->bias_q12;
    t->kernels->matmul(&linear->matrix, t->quantized, t->values);
    for (int frame = 0; frame < VC_CHUNK; frame++) {
        int32_t *restrict sums = t->values + frame * rows, mantissa = steps[frame].mantissa;
        int shift = linear->exponent + steps[frame].exponent - 38; /* from the high product to Q12 */
        int right = vc_clamp(shift, 0, 30), left = vc_clamp(-shift, 0, VC_ACTIVATION_BITS);
        int32_t half = (1 << right) / 2, limit = MOST_ACTIVATION >> left;
        for (int i = 0; i < rows; i++) {
            int32_t product = (vc_high_product(sums[i] * 64, scales[i] * mantissa) + half) >> right;
            int32_t output = (int32_t)((uint32_t)vc_clamp(product, -limit, limit) << left) + bias_q12[i];
            sums[i] = vc_clamp(output, -MOST_ACTIVATION, MOST_ACTIVATION);
        }
    }
}

/* The layer's outputs for the stream. */
static void from_stream(const vc_transformer *t, const vc_linear *linear) {
    step_size steps[VC_CHUNK];
    for (int frame = 0; frame < VC_CHUNK; frame++) steps[frame] = normalize(t, linear, frame);
    multiply(t, linear, steps);
}

/* Its outputs for the values, whose frames begin `stride` apart. */
static void from_values(const vc_transformer *t, const vc_linear *linear, int stride) {
    step_size steps[VC_CHUNK];
    for (int frame = 0; frame < VC_CHUNK; frame++)
        steps[frame] = quantize(t, linear, frame, t->values + frame * stride, 0, ONE_Q12);
    multiply(t, linear, steps);
}

static void add_to_stream(const vc_transformer *t, int width) {
    int32_t *restrict stream = t->stream;
    const int32_t *restrict values = t->values;
    for (int i = 0; i < VC_CHUNK * width; i++)
        stream[i] = vc_clamp(stream[i] + values[i], -MOST_ACTIVATION, MOST_ACTIVATION);
}

/* GELU in Q12, within 0.001: max(x, 0) - |x| Phi(-|x|), with Phi's tail as the fourth power of a cubic. */
static void gelu(int32_t *values, int count) {
    for (int i = 0; i < count; i++) {
        int32_t size = vc_min(vc_abs(values[i]), 4 * ONE_Q12);
        int32_t root_q15 = 27614 + ((size * (((size * (((size * 403) >> 12) - 1710)) >> 12) - 5635)) >> 12);
        int32_t square_q15 = (root_q15 * root_q15) >> 15, tail_q15 = (square_q15 * square_q15) >> 15;
        values[i] = vc_max(values[i], 0) - ((size * tail_q15 + (1 << 14)) >> 15);
    }
}

static void copy(int32_t *restrict to, const int32_t *restrict from, int count) {
    for (int i = 0; i < count; i++) to[i] = from[i];
}

/* From the features to the stream. A frame is two steps of Whisper's first convolution, and each convolution reads what
 * came before the frame too. */
static void run_stem(const vc_transformer *t, const vc_stem *stem, int width) {
    for (int i = 0; i < (1 + VC_CHUNK) * VC_FEATURES; i++) t->values[i] = 16 * t->features[i];
    from_values(t, &stem->first, VC_FEATURES);
    gelu(t->values, VC_CHUNK * 2 * width);
    for (int n = 2 * VC_CHUNK; n--;) copy(t->values + (n + 1) * width, t->values + n * width, width);
    copy(t->values, t->step, width);
    copy(t->step, t->values + 2 * VC_CHUNK * width, width);
    from_values(t, &stem->second, 2 * width);
    gelu(t->values, VC_CHUNK * width);
    for (int frame = 0; frame < VC_CHUNK; frame++) {
        const int8_t *position_q7 = stem->positions_q7 + (t->position + frame) % VC_POSITIONS * width;
        for (int i = 0; i < width; i++)
            t->stream[frame * width + i] = t->values[frame * width + i] + 32 * position_q7[i];
    }
    for (int i = 0; i < VC_CHUNK * VC_FEATURES; i++) t->values[i] = 16 * t->features[VC_FEATURES + i];
    from_values(t, &stem->direct, VC_FEATURES);
    add_to_stream(t, width);
}

static int16_t narrowed(int32_t x_q12, int shift) {
    return (int16_t)VC_SATURATED((x_q12 + (1 << (shift - 1))) >> shift, ATTENTION_BITS);
}

static void keep_keys(const vc_transformer *t, const vc_attention *attention, kept memory, int width) {
    const int key_shift = attention->shifts[1], value_shift = attention->shifts[2];
    for (int frame = 0; frame < VC_CHUNK; frame += 2) {
        const int32_t *even = t->values + frame * 3 * width + width, *odd = even + 3 * width;
        for (int at = 0, slot = t->slot + frame; at < width; at += VC_HEAD) {
            int16_t keys[2][VC_HEAD], *restrict values = memory.values + at * VC_KEYS + slot * VC_HEAD;
            for (int i = 0; i < VC_HEAD; i++) {
                keys[0][i] = narrowed(even[at + i], key_shift), keys[1][i] = narrowed(odd[at + i], key_shift);
                values[2 * i] = narrowed(even[width + at + i], value_shift);
                values[2 * i + 1] = narrowed(odd[width + at + i], value_shift);
            }
            for (int i = 0; i < VC_HEAD; i += 2) {
                int16_t *four = memory.keys + (at + i) * VC_KEYS + 2 * slot;
                four[0] = keys[0][i], four[1] = keys[0][i + 1], four[2] = keys[1][i], four[3] = keys[1][i + 1];
            }
        }
    }
}

/* A chunk's rows of `width`, which lie `stride` apart, join the `frames` rows that wait, and the oldest take their
 * place. */
static void delay(int32_t *rows, int stride, int width, int32_t *waiting, int frames) {
    if (!frames) return;
    for (int n = 0; n < VC_CHUNK; n++) copy(waiting + (frames + n) * width, rows + n * stride, width);
    for (int n = 0; n < VC_CHUNK; n++) copy(rows + n * stride, waiting + n * width, width);
    copy(waiting, waiting + VC_CHUNK * width, frames * width);
}

/* The softmax of scores that are in Q`bits` of log2, where `unseen` is -1 for a slot to leave out. Some slot is seen.
 * The shares are in Q14. 2^x is a parabola between whole powers, within 0.3%. */
static void softmax(int32_t *restrict scores, int bits, const int32_t *restrict unseen, int16_t *restrict shares_q14) {
    enum { LEAST = -(1 << 30), RANGE_Q8 = 17 * 256 };
    const int right = vc_max(bits - 8, 0), left = vc_max(8 - bits, 0);
    int32_t best = LEAST, total_q16 = 0;
    for (int i = 0; i < VC_KEYS; i++) best = vc_max(best, scores[i] = unseen[i] ? LEAST : scores[i]);
    for (int i = 0; i < VC_KEYS; i++) {
        uint32_t below = ((uint32_t)best - (uint32_t)scores[i]) >> right;
        int32_t log_q8 = -vc_min((int32_t)(below < RANGE_Q8 ? below : RANGE_Q8) << left, RANGE_Q8), x = log_q8 & 255;
        total_q16 += scores[i] = (((1 << 16) + x * (168 + ((88 * x) >> 8))) >> -(log_q8 >> 8)) & ~unseen[i];
    }
    int32_t factor = (1 << 30) / total_q16;
    for (int i = 0; i < VC_KEYS; i++) shares_q14[i] = (int16_t)((scores[i] * factor + (1 << 15)) >> 16);
}

/* Each frame's query, which begins its row of the values, becomes the mean of the values that it attends to. */
static void attend(const vc_transformer *t, const vc_attention *attention, kept memory, uint64_t seen, int width) {
    const int32_t *shifts = attention->shifts;
    int32_t unseen[VC_KEYS], scores[VC_KEYS];
    int16_t query[VC_HEAD], shares_q14[VC_KEYS];
    for (int i = 0; i < VC_KEYS; i++) unseen[i] = (int32_t)(seen >> i & 1) - 1;
    for (int at = 0; at < width; at += VC_HEAD) {
        for (int frame = 0; frame < VC_CHUNK; frame++) {
            int32_t *head = t->values + frame * 3 * width + at;
            for (int i = 0; i < VC_HEAD; i++) query[i] = narrowed(head[i], shifts[0]);
            t->kernels->mix(memory.keys + at * VC_KEYS, query, VC_HEAD, VC_KEYS, scores);
            softmax(scores, 24 - shifts[0] - shifts[1], unseen, shares_q14);
            t->kernels->mix(memory.values + at * VC_KEYS, shares_q14, VC_KEYS, VC_HEAD, head);
            for (int i = 0, shift = 14 - shifts[2]; i < VC_HEAD; i++)
                head[i] = VC_SATURATED(head[i] >> shift, VC_ACTIVATION_BITS);
        }
    }
}

/* `present` has a bit for each frame of the stream that is not padding, and so has the result for those given. */
static uint32_t run_layer(const vc_transformer *t, const vc_layer *layer, int n, uint32_t present) {
    enum { WHOLE = (1 << VC_CHUNK) - 1 };
    const int width = layer->attend.matrix.columns, lookahead = layer->attention->lookahead;
    vc_layer_memory *bits = &t->layers[n];
    kept memory = kept_by(t, n, width);
    bits->keys = (bits->keys & ~((uint64_t)WHOLE << t->slot)) | (uint64_t)present << t->slot;
    if (!present && !bits->delayed) return 0;
    present = bits->delayed | present << lookahead;
    bits->delayed = present >> VC_CHUNK;

    from_stream(t, &layer->attend);
    keep_keys(t, layer->attention, memory, width);
    delay(t->stream, width, width, memory.stream, lookahead);
    delay(t->values, 3 * width, width, memory.queries, lookahead);
    if (!(present & WHOLE)) return 0;
    attend(t, layer->attention, memory, bits->keys, width);
    from_values(t, &layer->gather, 3 * width);
    add_to_stream(t, width);

    from_stream(t, &layer->expand);
    gelu(t->values, VC_CHUNK * layer->expand.matrix.rows);
    from_values(t, &layer->project, layer->expand.matrix.rows);
    add_to_stream(t, width);
    return present & WHOLE;
}

static VC_ALSO_FOR_AVX2(vc_logits, run_chunk,
                        (const vc_kernels *kernels, const vc_transformer *t, const vc_encoder *encoder),
                        (kernels, t, encoder)) {
    vc_stem stem;
    vc_layer layer;
    vc_linear last;
    vc_reader from = vc_read_stem(encoder, &stem);
    uint32_t present = (1u << t->taken) - 1;
    if (present) run_stem(t, &stem, encoder->width);
    for (int n = 0; n < encoder->layer_count; n++) {
        vc_read_layer(&from, encoder, &layer);
        present = run_layer(t, &layer, n, present);
    }
    vc_logits logits = {t->values, 0, encoder->outputs};
    if (!present) return logits;
    vc_read_last(&from, encoder, &last);
    from_stream(t, &last);
    for (; !(present & 1); present >>= 1) logits.first += logits.stride;
    logits.frames = vc_bit_length(present);
    return logits;
}

static vc_logits step(vc_scorer *scorer, const int16_t *features) {
    vc_transformer *t = &scorer->state.transformer;
    if (features) {
        t->taken++;
        for (int i = 0; i < VC_FEATURES; i++) t->features[t->taken * VC_FEATURES + i] = features[i];
        if (t->taken < VC_CHUNK) return (vc_logits){NULL, 0, 0};
    }
    vc_logits logits = run_chunk(scorer->model->kernels, t, &scorer->model->scorer.encoder);
    for (int i = 0; i < VC_FEATURES; i++) t->features[i] = t->features[VC_CHUNK * VC_FEATURES + i];
    t->taken = 0;
    t->slot = (t->slot + VC_CHUNK) % VC_KEYS;
    t->position = (t->position + VC_CHUNK) % VC_POSITIONS;
    return logits;
}

const vc_scorer_kind vc_transformer_kind = {"transformer", "TRNS", vc_read_transformer, place, start, step, NULL, 0, 1};

#endif
