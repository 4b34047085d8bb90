/* Linked into the firmware for the benchmark, around the board's functions. After each stream it adds to the host's
 * file `meter`: the number of blocks of audio, the instruction counter as each was asked for, and the profile.
 * The profile counts where the program is, every few thousand instructions, for each two bytes of code.
 * It all lies in RAM of the emulated board that the firmware does not use. */
#include "board.h"
#include "semihosting.h"
#include "startup.h"

enum { CODE_BYTES = 1 << 17, MOST_BLOCKS = 1 << 16 };

typedef struct {
    uint32_t file, blocks, counters[MOST_BLOCKS], profile[CODE_BYTES / 2];
} meter;

#ifdef __riscv

#define METER ((meter *)0x82000000)
#define TIME (*(volatile uint32_t *)0x200bff8)
#define ALARM ((volatile uint32_t *)0x2004000) /* low word, high word */
#define CSR(instructions) ".option push\n .option arch, +zicsr\n" instructions "\n .option pop"

enum { PERIOD = 199, TIMER_INTERRUPT = 1 << 7 }; /* ticks of 100 instructions; a prime, so as not to beat with a loop */

__attribute__((interrupt, aligned(4))) static void on_alarm(void) {
    uint32_t place;
    __asm__ volatile(CSR("csrr %0, mepc") : "=r"(place));
    METER->profile[place % CODE_BYTES / 2]++;
    ALARM[0] += PERIOD;
}

static void on_fault(void) { board_fail("the CPU took a trap"); }

/* In vectored mode faults go to the first entry, and interrupt n to entry n. */
__attribute__((naked, aligned(64))) static void vectors(void) {
    __asm__(".option push\n .option norvc\n .rept 7\n j %0\n .endr\n j %1\n .option pop" ::"i"(on_fault),
            "i"(on_alarm));
}

static uint32_t read_counter(void) {
    uint32_t count;
    __asm__ volatile(CSR("csrr %0, minstret") : "=r"(count));
    return count;
}

static void start_sampling(void) {
    ALARM[1] = 0; /* the time needs its high word only after 429,000 million instructions */
    ALARM[0] = TIME + PERIOD;
    __asm__ volatile(CSR("csrw mtvec, %0\n csrs mie, %1\n csrsi mstatus, 8")::"r"((uintptr_t)vectors | 1),
                     "r"(TIMER_INTERRUPT));
}

static void stop_sampling(void) { __asm__ volatile(CSR("csrci mstatus, 8")); }

#else

#define METER ((meter *)0x21000000)
#define SYSTICK ((volatile uint32_t *)0xe000e010) /* control, reload, value */
#define TIMER ((volatile uint32_t *)0x40000000)   /* control, value, reload; the board has started it */

enum { INSTRUCTIONS_A_TICK = 40, PERIOD = 499 }; /* in ticks; a prime, so as not to beat with a loop */

void count_place(const uint32_t *saved);
void count_place(const uint32_t *saved) { METER->profile[saved[6] % CODE_BYTES / 2]++; /* the seventh is the PC */ }

__attribute__((naked)) void systick_handler(void) { __asm__("mov r0, sp\n b count_place"); }

static uint32_t read_counter(void) { return (UINT32_MAX - TIMER[1]) * INSTRUCTIONS_A_TICK; }

static void start_sampling(void) {
    SYSTICK[1] = PERIOD - 1;
    SYSTICK[2] = 0;
    SYSTICK[0] = 7; /* on, interrupting, from the CPU's clock */
}

static void stop_sampling(void) { SYSTICK[0] = 0; }

#endif

void __real_board_start(void), __real_board_stop(void), __wrap_board_start(void), __wrap_board_stop(void);
size_t __real_board_read(const int16_t **samples), __wrap_board_read(const int16_t **samples);

void __wrap_board_start(void) {
    memset(METER->profile, 0, sizeof METER->profile);
    METER->blocks = 0;
    __real_board_start();
    start_sampling();
}

size_t __wrap_board_read(const int16_t **samples) {
    if (METER->blocks == MOST_BLOCKS) board_fail("the stream is too long for the benchmark's meter");
    METER->counters[METER->blocks++] = read_counter();
    return __real_board_read(samples);
}

void __wrap_board_stop(void) {
    stop_sampling();
    __real_board_stop();
    if (!METER->file) METER->file = (uint32_t)host_open("meter", HOST_TO_WRITE); /* QEMU's RAM starts as zeros */
    host_move(HOST_WRITE, (int)METER->file, &METER->blocks, (1 + METER->blocks) * sizeof(uint32_t));
    host_move(HOST_WRITE, (int)METER->file, METER->profile, sizeof METER->profile);
}
