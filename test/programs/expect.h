#ifndef BOOTPKG_TEST_PROGRAMS_EXPECT_H
#define BOOTPKG_TEST_PROGRAMS_EXPECT_H

#include "qemu/runtime/runtime.h"

static inline void expect(int actual, int expected, int line)
{
    if (actual != expected) {
        print("line %d: %d is not %d", line, actual, expected);
        zx_process_exit(1);
    }
}

#define EXPECT(call, status) expect(call, status, __LINE__)
#define EXPECT_OK(call) expect(call, ZX_OK, __LINE__)
#define EXPECT_TRUE(condition) expect(!!(condition), 1, __LINE__)

#endif
