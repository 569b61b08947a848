/* What x0 points to picks the way in. The MMU is off, so memory is read a byte at a time. */
#include "boot/zbi.h"
#include "qemu/kernel/boot/boot.h"

#define TREE_MAGIC 0xedfe0dd0u /* as a little-endian word */
#define TREE_SIZE_AT 4

static uint32_t word_at(const volatile uint8_t *bytes)
{
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/* 0 unless it is a ZBI or a device tree. */
static size_t size_of(const uint8_t *passed)
{
    if (word_at(passed) == ZBI_TYPE_CONTAINER)
        return ZBI_HEADER_SIZE + (size_t)word_at(passed + ZBI_LENGTH);
    return word_at(passed) == TREE_MAGIC ? __builtin_bswap32(word_at(passed + TREE_SIZE_AT)) : 0;
}

/*
 * What lies in the BSS is about to be cleared, and what is misaligned cannot be read. It is copied
 * to just past the kernel, whatever is there, to find a console on which to refuse it.
 */
uint8_t *rescue_passed(uint8_t *passed)
{
    uintptr_t start = (uintptr_t)passed, size = size_of(passed);
    if (start % 8 == 0 && (start >= (uintptr_t)image_end || start + size <= (uintptr_t)image_start))
        return passed;
    volatile uint8_t *copy = (volatile uint8_t *)image_end;
    for (size_t i = 0; i < size; i++) {
        size_t at = start < (uintptr_t)copy ? size - 1 - i : i;
        copy[at] = passed[at];
    }
    return (uint8_t *)image_end;
}

void arm64_main(uint8_t *passed, uint64_t passed_at, uint64_t entry_level)
{
    size_t size = size_of(passed);
    if (!size)
        arch_halt(); /* there is no console to complain on */
    bool is_zbi = word_at(passed) == ZBI_TYPE_CONTAINER;
    map_kernel_image();
    map_physical((uintptr_t)passed, size, is_zbi ? PAGE_WRITE : 0);
    enable_mmu();
    if (!is_zbi)
        devicetree_main(passed, passed_at, entry_level);
    print("kernel: entered at EL%lu", entry_level);
    zbi_main(passed, size, passed_at);
}
