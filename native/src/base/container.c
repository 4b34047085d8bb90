#include "container.h"

enum { ADLER_MODULUS = 65521, ADLER_ROW = 32, ADLER_ROWS = 128 }; /* over so many rows, neither sum can overflow */

typedef struct {
    char magic[4];
    uint32_t version, size, checksum; /* the checksum covers all that follows the header */
} header;

typedef struct {
    char tag[4];
    uint32_t size; /* the contents follow, padded to a multiple of 4 */
} section;

static int same_tag(const char a[4], const char b[4]) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2] && a[3] == b[3];
}

static const section *section_at(const void *data, uint32_t offset) {
    return (const section *)(const void *)((const char *)data + offset);
}

/* The bytes from a section to the next. */
static uint32_t span(const section *s) { return (uint32_t)sizeof *s + (s->size + 3) / 4 * 4; }

typedef struct {
    uint32_t sum, sum_of_sums;
} adler;

/* Each column of the rows has sums of its own, so that the compiler can vectorize the loop. */
static adler add_rows(adler so_far, const uint8_t *bytes, uint32_t rows) {
    uint32_t sums[ADLER_ROW] = {0}, sums_of_sums[ADLER_ROW] = {0};
    for (uint32_t row = 0; row < rows; row++, bytes += ADLER_ROW)
        for (int i = 0; i < ADLER_ROW; i++) sums_of_sums[i] += sums[i] += bytes[i];
    so_far.sum_of_sums += rows * ADLER_ROW * so_far.sum;
    for (uint32_t i = 0; i < ADLER_ROW; i++) {
        so_far.sum += sums[i];
        so_far.sum_of_sums += ADLER_ROW * sums_of_sums[i] - i * sums[i];
    }
    return (adler){so_far.sum % ADLER_MODULUS, so_far.sum_of_sums % ADLER_MODULUS};
}

uint32_t vc_checksum(const void *data, size_t size) {
    const uint8_t *bytes = data, *end = bytes + size;
    adler found = {1, 0};
    for (size_t left = size / ADLER_ROW, rows; left; left -= rows, bytes += rows * ADLER_ROW) {
        rows = left < ADLER_ROWS ? left : ADLER_ROWS;
        found = add_rows(found, bytes, (uint32_t)rows);
    }
    while (bytes < end) found.sum_of_sums += found.sum += *bytes++;
    return found.sum_of_sums % ADLER_MODULUS << 16 | found.sum % ADLER_MODULUS;
}

vc_container_status vc_container_check(const void *data, size_t size, const char magic[4], uint32_t version) {
    const header *head = data;
    if (size < sizeof *head || !same_tag(head->magic, magic) || !head->version) return VC_CONTAINER_DAMAGED;
    if (head->version > version) return VC_CONTAINER_NEWER;
    if (head->size > size || head->size < sizeof *head || head->size % 4) return VC_CONTAINER_DAMAGED;
    if (head->checksum != vc_checksum(head + 1, head->size - sizeof *head)) return VC_CONTAINER_DAMAGED;
    for (uint32_t at = sizeof *head; at < head->size; at += span(section_at(data, at))) {
        uint32_t left = head->size - at;
        if (left < sizeof(section) || section_at(data, at)->size > left - sizeof(section)) return VC_CONTAINER_DAMAGED;
    }
    return VC_CONTAINER_OK;
}

const void *vc_container_section(const void *data, const char tag[4], size_t record_size, uint32_t *count) {
    const header *head = data;
    *count = 0;
    for (uint32_t at = sizeof *head; at < head->size; at += span(section_at(data, at))) {
        const section *s = section_at(data, at);
        if (same_tag(s->tag, tag) && s->size % record_size == 0) {
            *count = (uint32_t)(s->size / record_size);
            return s + 1;
        }
    }
    return NULL;
}

uint32_t vc_container_checksum(const void *data) { return ((const header *)data)->checksum; }
