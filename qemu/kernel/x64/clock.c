/* The time-stamp counter, and its rate. */
#include "qemu/kernel/kernel.h"
#include <cpuid.h>

/* The interval timer's channel 2, whose gate and output are in the system control port. */
enum {
    PIT_CHANNEL_2 = 0x42,
    PIT_COMMAND = 0x43,
    PIT_COUNT_DOWN_2 = 0xb0, /* once, from a count that is written low byte first */
    PIT_TICKS_IN_10_MS = 11932,
    SYSTEM_CONTROL = 0x61,
    PIT_GATE = 1 << 0,
    SPEAKER_ON = 1 << 1,
    PIT_OUTPUT = 1 << 5
};

enum {
    RUNS_PER_SECOND = 100,
    MOST_RUNS = 300,
    MOST_POLLS = 10000000,
    PRECISION = 100 /* one part in this many */
};

uint64_t arch_ticks(void)
{
    return __builtin_ia32_rdtsc();
}

/* The true count lies between these, however long a hypervisor or the firmware held the CPU. */
struct bounds {
    uint64_t least, most;
};

/* Narrow the bounds on the ticks in one run of the PIT. False if it is switched off. */
static bool time_one_run(struct bounds *ticks)
{
    port_write(SYSTEM_CONTROL, (uint8_t)(port_read(SYSTEM_CONTROL) & ~SPEAKER_ON) | PIT_GATE);
    port_write(PIT_COMMAND, PIT_COUNT_DOWN_2);
    port_write(PIT_CHANNEL_2, PIT_TICKS_IN_10_MS & 0xff);
    uint64_t before_start = arch_ticks();
    port_write(PIT_CHANNEL_2, PIT_TICKS_IN_10_MS >> 8);
    uint64_t after_start = arch_ticks();
    for (unsigned polls = 0; polls < MOST_POLLS; polls++) {
        uint64_t before_poll = arch_ticks();
        if (port_read(SYSTEM_CONTROL) & PIT_OUTPUT) {
            ticks->most = min_size(ticks->most, arch_ticks() - before_start);
            return true;
        }
        if (before_poll - after_start > ticks->least)
            ticks->least = before_poll - after_start;
    }
    return false;
}

/* 0 unless the bounds come close to each other. */
static uint64_t measure_with_pit(void)
{
    struct bounds ticks = {0, UINT64_MAX};
    for (unsigned run = 0; run < MOST_RUNS && time_one_run(&ticks); run++) {
        uint64_t slack = ticks.least / PRECISION;
        if (ticks.least - slack < ticks.most && ticks.most < ticks.least + slack)
            return (ticks.least + ticks.most) / 2 * RUNS_PER_SECOND;
    }
    return 0;
}

/* 0 if the CPU does not say. */
static uint64_t stated_rate(void)
{
    uint32_t denominator = 0, numerator = 0, crystal = 0, megahertz = 0, unused;
    __get_cpuid(CPUID_CRYSTAL, &denominator, &numerator, &crystal, &unused);
    __get_cpuid(CPUID_FREQUENCY, &megahertz, &unused, &unused, &unused);
    uint64_t rate = denominator ? (uint64_t)crystal * numerator / denominator : 0;
    return rate ? rate : megahertz * 1000000ull;
}

uint64_t arch_ticks_per_second(void)
{
    static uint64_t rate;
    if (!rate)
        rate = stated_rate();
    if (!rate)
        rate = measure_with_pit();
    if (!rate) {
        print("kernel: the counter's rate is unknown, so every time and speed below is a guess, at "
              "1 GHz");
        rate = 1000000000;
    }
    return rate;
}
