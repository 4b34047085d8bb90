/* The calls by which an emulator or a debugger lends its files to the firmware. */
#ifndef SEMIHOSTING_H
#define SEMIHOSTING_H

#include <stdint.h>
#include <string.h>

enum { HOST_OPEN = 1, HOST_CLOSE = 2, HOST_PRINT = 4, HOST_WRITE = 5, HOST_READ = 6, HOST_EXIT = 0x18 };
enum { HOST_TO_READ = 1, HOST_TO_WRITE = 5 }; /* "rb" and "wb" */
enum { HOST_SUCCESS = 0x20026, HOST_FAILURE = 0x20023 };

#ifdef __riscv
/* The host knows the call by the two idle shifts around the ebreak. All three are uncompressed, and in one page. */
static inline int host_call(int operation, uintptr_t argument) {
    register int a0 __asm__("a0") = operation;
    register uintptr_t a1 __asm__("a1") = argument;
    __asm__ volatile(".balign 16\n .option push\n .option norvc\n"
                     "slli zero, zero, 31\n ebreak\n srai zero, zero, 7\n"
                     ".option pop"
                     : "+r"(a0)
                     : "r"(a1)
                     : "memory");
    return a0;
}
#else
static inline int host_call(int operation, uintptr_t argument) {
    register int r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}
#endif

static inline int host_call_with(int operation, uintptr_t first, uintptr_t second, uintptr_t third) {
    uintptr_t block[3] = {first, second, third};
    return host_call(operation, (uintptr_t)block);
}

/* Returns -1 on failure. */
static inline int host_open(const char *name, uintptr_t mode) {
    return host_call_with(HOST_OPEN, (uintptr_t)name, mode, strlen(name));
}

/* HOST_READ or HOST_WRITE. Returns the bytes moved. */
static inline size_t host_move(int operation, int file, const void *data, size_t size) {
    return size - (size_t)host_call_with(operation, (uintptr_t)file, (uintptr_t)data, size);
}

#endif
