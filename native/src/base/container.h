/* The envelope of a model, a graph or a profile: a header, then tagged sections. docs/formats.md has the layout. */
#ifndef VC_CONTAINER_H
#define VC_CONTAINER_H

#include <stddef.h>
#include <stdint.h>

typedef enum { VC_CONTAINER_OK, VC_CONTAINER_DAMAGED, VC_CONTAINER_NEWER } vc_container_status;

/* Checks the header, the checksum, and that each section ends inside. `version` is the latest that the caller reads. */
vc_container_status vc_container_check(const void *data, size_t size, const char magic[4], uint32_t version);

/* A section of a checked container, as records of `record_size` bytes. If it is missing or ragged, `*count` is 0. */
const void *vc_container_section(const void *data, const char tag[4], size_t record_size, uint32_t *count);

/* The checksum in the header of a checked container. */
uint32_t vc_container_checksum(const void *data);

/* Adler-32. */
uint32_t vc_checksum(const void *data, size_t size);

#endif
