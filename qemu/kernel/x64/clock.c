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

uint64_t arch_ticks(void)
{
    return __builtin_ia32_rdtsc();
}

/* Count ticks while channel 2 of the PIT runs down 10 ms. 0 if the PIT is switched off. */
static uint64_t measure_with_pit(void)
{
    port_write(SYSTEM_CONTROL, (uint8_t)(port_read(SYSTEM_CONTROL) & ~SPEAKER_ON) | PIT_GATE);
    port_write(PIT_COMMAND, PIT_COUNT_DOWN_2);
    port_write(PIT_CHANNEL_2, PIT_TICKS_IN_10_MS & 0xff);
    port_write(PIT_CHANNEL_2, PIT_TICKS_IN_10_MS >> 8);
    uint64_t start = arch_ticks();
    for (unsigned tries = 0; tries < 10000000; tries++)
        if (port_read(SYSTEM_CONTROL) & PIT_OUTPUT)
            return tries ? (arch_ticks() - start) * 100 : 0;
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
        print("kernel: the counter's rate is unknown, so times assume 1 GHz");
        rate = 1000000000;
    }
    return rate;
}
