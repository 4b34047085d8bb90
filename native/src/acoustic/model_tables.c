#include "model_tables.h"

#include "container.h"
#include "context.h"
#include "kernels.h"
#include "mixtures.h"
#include "tone_inputs.h"

enum { MAX_CHANNELS = 256, MAX_STATES = 2048, MAX_MIXTURES = 4096, MAX_GAUSSIANS = 1 << 18, MAX_WEIGHT_Q8 = 4 * 256 };

/* Walks a section. Once `left` is negative, every take gives NULL. */
typedef struct {
    const int32_t *at;
    int32_t left;
} reader;

static const void *take(reader *from, int32_t words) {
    if (from->left < words) {
        from->left = -1;
        return NULL;
    }
    from->left -= words;
    from->at += words;
    return from->at - words;
}

static reader open_section(const void *data, const char tag[4]) {
    uint32_t words;
    const int32_t *start = vc_container_section(data, tag, sizeof(int32_t), &words);
    return (reader){start, (int32_t)words};
}

static int read_dense(reader *from, int rows, int columns, vc_dense *dense) {
    dense->rows = rows;
    dense->columns = columns;
    dense->scale_q24 = take(from, rows);
    dense->bias_q12 = take(from, rows);
    dense->weights = take(from, rows * columns / 4);
    return dense->weights && vc_all_within(dense->scale_q24, rows, 0, 1 << 23) &&
           vc_all_within(dense->bias_q12, rows, -(1 << 28), 1 << 28);
}

static int read_block(reader *from, int channels, vc_block *block) {
    const int32_t *head = take(from, 2);
    block->taps = take(from, VC_TAPS * channels / 2);
    if (!block->taps || !vc_within(head[0] >> 16, VC_EVERY_FRAME, VC_ODD_FRAMES) || !vc_within(head[1], 1, 8)) return 0;
    block->schedule = (int16_t)(head[0] >> 16);
    /* A block that skips frames still needs its input for the frame before. */
    if ((head[0] & 0xffff) > VC_TAPS - 1 - (block->schedule != VC_EVERY_FRAME)) return 0;
    block->lookahead = (int16_t)(head[0] & 0xffff);
    block->shift = head[1];
    for (int i = 0; i < VC_TAPS * channels; i++)
        if (!vc_within(block->taps[i], -4096, 4096)) return 0;
    return read_dense(from, 2 * channels, channels, &block->expand) &&
           read_dense(from, channels, 2 * channels, &block->project);
}

static int read_outputs(reader *from, vc_model *model, int tone_parts) {
    const int32_t *head = take(from, 2);
    if (!head) return 0;
    model->states = head[0];
    model->tones = head[1];
    model->tone_parts = tone_parts;
    return vc_within(model->states, 2, MAX_STATES) && vc_within(model->tones, 1, VC_MAX_TONES);
}

static int read_network(reader *from, vc_model *model) {
    vc_layers *layers = &model->layers;
    const int32_t *size = take(from, 2);
    if (!read_outputs(from, model, 1) || !vc_within(size[0], 1, MAX_CHANNELS) || size[0] % VC_COLUMN_STEP ||
        !vc_within(size[1], 1, VC_MAX_BLOCKS))
        return 0;
    layers->channels = size[0];
    layers->block_count = size[1];
    if (!read_dense(from, layers->channels, VC_FEATURES, &layers->first)) return 0;
    for (int n = 0; n < layers->block_count; n++)
        if (!read_block(from, layers->channels, &layers->blocks[n])) return 0;
    if (layers->blocks[layers->block_count - 1].schedule != VC_EVERY_FRAME) return 0;
    int outputs = (model->states + model->tones + VC_ROW_STEP - 1) / VC_ROW_STEP * VC_ROW_STEP;
    return read_dense(from, outputs, layers->channels, &layers->last);
}

static int read_pair_sums(const void *data, vc_layers *layers) {
    reader from = open_section(data, "PAIR");
    layers->pair_sums = from.at;
    for (int n = 0; layers->pair_sums && n <= layers->block_count; n++) {
        const vc_dense *layer = n < layers->block_count ? &layers->blocks[n].expand : &layers->last;
        const int32_t *sums = take(&from, layer->rows);
        for (int row = 0; row < layer->rows; row++)
            if (!sums || sums[row] != vc_pair_sum(layer->weights + row * layer->columns, layer->columns)) return 0;
    }
    return !from.left;
}

static int read_affine(reader *from, int columns, vc_affine *affine) {
    const int32_t *head = take(from, 2);
    if (!head || !vc_within(head[0], 1, VC_MAX_ROWS) || !vc_within(head[1], 1, 30)) return 0;
    *affine = (vc_affine){head[0], columns, head[1], take(from, head[0]), NULL};
    affine->weights = take(from, (affine->rows * columns + 1) / 2);
    return affine->weights != NULL;
}

static int read_bank(reader *from, int count, int dimensions, vc_bank *bank) {
    *bank = (vc_bank){count, dimensions, take(from, count + 1), NULL, NULL, NULL};
    if (!bank->first || bank->first[0] || bank->first[count] > MAX_GAUSSIANS || dimensions % 4) return 0;
    for (int n = 0; n < count; n++)
        if (bank->first[n] >= bank->first[n + 1]) return 0;
    int32_t gaussians = bank->first[count];
    bank->constants_q8 = take(from, (gaussians + 1) / 2);
    bank->means_q4 = take(from, gaussians * dimensions / 4);
    bank->sharpness_q5 = take(from, gaussians * dimensions / 4);
    return bank->sharpness_q5 != NULL;
}

static int read_mixtures(reader *from, vc_model *model) {
    vc_mixtures *m = &model->mixtures;
    const int32_t *head = take(from, 3);
    if (!read_outputs(from, model, VC_MAX_UNIT_STATES) || !vc_within(head[0], 0, VC_LONGEST_PREDICTION) ||
        !vc_all_within(head + 1, 2, 0, MAX_WEIGHT_Q8))
        return 0;
    m->lag = head[0];
    m->plain_weight_q8 = head[1];
    m->residual_weight_q8 = head[2];
    if (!read_affine(from, VC_CONTEXT_SIZE, &m->projection)) return 0;
    int dimensions = m->projection.rows, tones = model->tones * model->tone_parts;
    if (!read_bank(from, model->states, dimensions, &m->plain)) return 0;
    if (m->lag) {
        m->betas_q6 = take(from, model->states * 2 * dimensions / 4);
        if (!read_bank(from, model->states, dimensions, &m->residual)) return 0;
    }
    m->unvoiced_q8 = take(from, tones);
    return read_bank(from, tones, VC_TONE_STREAM, &m->tones) && vc_all_within(m->unvoiced_q8, tones, -32767, 0);
}

int vc_read_scorer(vc_model *model, const void *data) {
    reader network = open_section(data, "NETW"), mixtures = open_section(data, "MIXT");
    if (network.left) return read_network(&network, model) && !network.left && read_pair_sums(data, &model->layers);
    return read_mixtures(&mixtures, model) && !mixtures.left;
}

/* Whether the scorer's delay leaves the context in its ring. */
static int context_lasts(const vc_model *model) {
    int delay = 0;
    for (int n = 0; n < model->layers.block_count; n++) delay += model->layers.blocks[n].lookahead;
    return delay <= VC_OLDEST_CONTEXT;
}

int vc_read_rhythm(vc_model *model, const void *data) {
    vc_rhythm *rhythm = &model->rhythm;
    reader from = open_section(data, "RHYT");
    if (!from.left) return 1;
    const vc_rhythm_head *head = rhythm->head = take(&from, sizeof *head / 4);
    rhythm->units = take(&from, (int32_t)model->unit_count);
    if (!rhythm->units || !vc_within(head->alpha_q8, -32 * 256, 32 * 256) ||
        !vc_within(head->beta_q8, 0, MAX_WEIGHT_Q8) || !vc_within(head->gamma_q8, 0, MAX_WEIGHT_Q8) ||
        !vc_within(head->edges, 1, MAX_MIXTURES) || !vc_within(head->nuclei, 1, MAX_MIXTURES))
        return 0;
    return read_affine(&from, VC_CONTEXT_SIZE, &rhythm->projection) &&
           read_bank(&from, head->edges + head->nuclei + 1, rhythm->projection.rows, &rhythm->bank) && !from.left &&
           context_lasts(model);
}

int vc_read_tone_classifier(vc_model *model, const void *data) {
    vc_tone_classifier *classifier = &model->classifier;
    reader from = open_section(data, "TONE");
    if (!from.left) return 1;
    classifier->weight_q8 = *(const int32_t *)take(&from, 1);
    return vc_within(classifier->weight_q8, 0, MAX_WEIGHT_Q8) &&
           read_affine(&from, VC_TONE_INPUTS, &classifier->hidden) &&
           read_affine(&from, classifier->hidden.rows, &classifier->output) && !from.left &&
           classifier->output.rows == model->tones && context_lasts(model);
}

int vc_read_affines(const void *data, const char *tag, int count, const int *fixed, const int *shares,
                    vc_affine *maps) {
    reader from = open_section(data, tag);
    if (!from.left) return 1;
    for (int n = 0; n < count; n++)
        if (!read_affine(&from, fixed[n] + (n ? shares[n] * maps[n - 1].rows : 0), &maps[n])) return 0;
    return !from.left;
}
