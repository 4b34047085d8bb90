#include "container.h"

enum { ADLER_MODULUS = 65521, ADLER_RUN = 4096 }; /* over so many bytes, neither sum can overflow */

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

uint32_t vc_checksum(const void *data, size_t size) {
    const uint8_t *bytes = data;
    uint32_t sum = 1, sum_of_sums = 0;
    while (size) {
        size_t run = size < ADLER_RUN ? size : ADLER_RUN;
        for (size_t i = 0; i < run; i++) {
            sum += bytes[i];
            sum_of_sums += sum;
        }
        sum %= ADLER_MODULUS;
        sum_of_sums %= ADLER_MODULUS;
        bytes += run;
        size -= run;
    }
    return sum_of_sums << 16 | sum;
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
