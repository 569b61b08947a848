#ifndef BOOTPKG_TEST_BENCH_CLOCK_H
#define BOOTPKG_TEST_BENCH_CLOCK_H

#include <time.h>

static inline double nanoseconds(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

/* `*best` is 0 before the first round. */
static inline void keep_least(double *best, double time)
{
    *best = *best == 0 || time < *best ? time : *best;
}

#endif
