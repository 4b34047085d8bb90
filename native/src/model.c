#include "model.h"

#include "container.h"
#include "frontend.h"
#include "kernels.h"

enum { VERSION = 1, MAX_CHANNELS = 256, MAX_STATES = 2048, MAX_COST_Q8 = 32 * 256, MAX_BEAM_Q8 = 1024 * 256 };

/* Walks the network's section. Once `left` is negative, every take gives NULL. */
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

static int within(int32_t x, int32_t low, int32_t high) { return x >= low && x <= high; }

static int all_within(const int32_t *x, int count, int32_t low, int32_t high) {
    while (count--)
        if (!within(x[count], low, high)) return 0;
    return 1;
}

static int read_dense(reader *from, int rows, int columns, vc_dense *dense) {
    dense->rows = rows;
    dense->columns = columns;
    dense->scale_q24 = take(from, rows);
    dense->bias_q12 = take(from, rows);
    dense->weights = take(from, rows * columns / 4);
    return dense->weights && all_within(dense->scale_q24, rows, 0, 1 << 23);
}

static int read_block(reader *from, int channels, vc_block *block) {
    const int32_t *head = take(from, 2);
    block->taps = take(from, VC_TAPS * channels / 2);
    if (!block->taps || !within(head[0], 0, VC_TAPS - 1) || !within(head[1], 1, 8)) return 0;
    block->lookahead = head[0];
    block->shift = head[1];
    for (int i = 0; i < VC_TAPS * channels; i++)
        if (!within(block->taps[i], -4096, 4096)) return 0;
    return read_dense(from, 2 * channels, channels, &block->expand) &&
           read_dense(from, channels, 2 * channels, &block->project);
}

static int read_network(vc_model *model, const void *data) {
    uint32_t words;
    const int32_t *start = vc_container_section(data, "NETW", sizeof(int32_t), &words);
    reader from = {start, (int32_t)words};
    const vc_shape *shape = take(&from, sizeof *shape / 4);
    if (!shape || !within(shape->channels, 1, MAX_CHANNELS) || shape->channels % VC_COLUMN_STEP ||
        !within(shape->blocks, 1, VC_MAX_BLOCKS) || !within(shape->states, 2, MAX_STATES) ||
        !within(shape->tones, 1, VC_MAX_TONES))
        return 0;
    model->shape = *shape;
    if (!read_dense(&from, shape->channels, VC_FEATURES, &model->first)) return 0;
    for (int n = 0; n < shape->blocks; n++)
        if (!read_block(&from, shape->channels, &model->blocks[n])) return 0;
    int outputs = (shape->states + shape->tones + VC_ROW_STEP - 1) / VC_ROW_STEP * VC_ROW_STEP;
    return read_dense(&from, outputs, shape->channels, &model->last) && !from.left;
}

static int read_units(vc_model *model, const void *data) {
    uint32_t length;
    const char *names = vc_container_section(data, "NAME", 1, &length);
    model->units_checksum = vc_checksum(names, length);
    model->units = vc_container_section(data, "UNIT", sizeof(vc_unit), &model->unit_count);
    for (uint32_t n = 0; n < model->unit_count; n++) {
        vc_unit unit = model->units[n];
        if (!within(unit.state_count, 1, VC_MAX_UNIT_STATES) || unit.deviation_q8 < 1 ||
            unit.first_state + unit.state_count > model->shape.states)
            return 0;
    }
    return length && model->unit_count;
}

static int read_settings(vc_model *model, const void *data) {
    uint32_t warps, searches, weights;
    const vc_warp *warp = vc_container_section(data, "WARP", sizeof *warp, &warps);
    const vc_search *search = model->search = vc_container_section(data, "SRCH", sizeof *search, &searches);
    model->confidence_q8 = vc_container_section(data, "CONF", sizeof(int32_t), &weights);
    if (warps != 1 || searches != 1 || weights != VC_CLUES + 1) return 0;
    model->warp = *warp;
    return within(warp->low_q12, VC_LEAST_WARP_Q12, VC_MOST_WARP_Q12) &&
           within(warp->high_q12, VC_LEAST_WARP_Q12, VC_MOST_WARP_Q12) && within(search->tone_weight_q8, 0, 512) &&
           within(search->worst_state_q8, 0, MAX_COST_Q8) && within(search->worst_tone_q8, 0, MAX_COST_Q8) &&
           within(search->worst_pause_q8, 0, MAX_COST_Q8) && within(search->pause_cost_q8, 0, MAX_COST_Q8) &&
           within(search->beam_q8, 256, MAX_BEAM_Q8) && all_within(model->confidence_q8, VC_CLUES + 1, -32767, 32767);
}

vc_error vc_model_load(vc_model *model, const void *data, size_t size) {
    vc_container_status status = vc_container_check(data, size, "VCMM", VERSION);
    if (status == VC_CONTAINER_NEWER) return VC_ERROR_MODEL_VERSION;
    int sound = status == VC_CONTAINER_OK && read_network(model, data) && read_units(model, data) &&
                read_settings(model, data);
    return sound ? VC_OK : VC_ERROR_MODEL;
}
