#ifndef BOOTPKG_MANAGER_START_SELF_TEST_H
#define BOOTPKG_MANAGER_START_SELF_TEST_H

#include <stdint.h>

/* Test and time each back end on Fuchsia's published Merkle roots. Returns those that work. */
uint32_t test_backends(uint32_t backends);

#endif
