/*
 * Four levels of page tables, which both architectures shape alike. On arm64 this runs before the
 * MMU is on, so until then it must not call memset or memcpy.
 */
#include "qemu/kernel/kernel.h"

enum {
    PAGE_BITS = 12,
    INDEX_BITS = 9,
    ENTRIES = 1 << INDEX_BITS,
    TOP_LEVEL = 3,
    LARGE_PAGE = ENTRIES * PAGE_BYTES,
    EARLY_TABLES = 32
};

_Alignas(PAGE_BYTES) uint64_t kernel_tables[ENTRIES];

static uint64_t *new_table(const uint64_t *root)
{
    static _Alignas(PAGE_BYTES) uint64_t early[EARLY_TABLES][ENTRIES];
    static size_t early_used;
    return root == kernel_tables && early_used < EARLY_TABLES ? early[early_used++]
                                                              : allocate(PAGE_BYTES);
}

static uint64_t *table_in(uint64_t entry)
{
    return (uint64_t *)(entry & ENTRY_ADDRESS);
}

/* The entry for `address` at `level`, or the large page that covers it. */
static uint64_t *walk(uint64_t *root, uint64_t address, int level, bool may_create)
{
    uint64_t *table = root;
    for (int at = TOP_LEVEL;; at--) {
        uint64_t *entry = &table[address >> (PAGE_BITS + INDEX_BITS * at) & (ENTRIES - 1)];
        if (at == level || (*entry && !entry_is_table(*entry)))
            return entry;
        if (!*entry) {
            uint64_t *created = may_create ? new_table(root) : NULL;
            if (!created)
                return NULL;
            publish_tables();
            *entry = table_entry((uintptr_t)created);
        }
        table = table_in(*entry);
    }
}

bool map_pages(uint64_t *root, uint64_t address, uint64_t physical, uint64_t size, unsigned flags)
{
    for (uint64_t done = 0; done < size;) {
        bool is_large =
            !(flags & PAGE_USER) && (address + done) % LARGE_PAGE == 0 && size - done >= LARGE_PAGE;
        uint64_t *entry = walk(root, address + done, is_large, true);
        if (entry && is_large && *entry) {
            is_large = false;
            entry = walk(root, address + done, 0, true);
        }
        if (!entry)
            return false;
        if (!*entry)
            *entry = leaf_entry(physical + done, flags, is_large);
        done += is_large ? LARGE_PAGE : PAGE_BYTES;
    }
    publish_tables();
    return true;
}

void *map_physical(uint64_t base, uint64_t size, unsigned flags)
{
    uint64_t start = size ? base & -(uint64_t)PAGE_BYTES : base;
    if (base >= USER_BASE || size > USER_BASE - base ||
        !map_pages(kernel_tables, start, start, base + size - start, flags))
        fail("cannot map physical memory at 0x%lx", base);
    return (void *)base;
}

void map_kernel_image(void)
{
    map_physical((uintptr_t)image_start, (uint64_t)(image_code_end - image_start), PAGE_EXECUTE);
    map_physical((uintptr_t)image_code_end, (uint64_t)(image_end - image_code_end), PAGE_WRITE);
}

uint64_t *page_entry(uint64_t *root, uint64_t address)
{
    return address - USER_BASE < USER_SIZE ? walk(root, address, 0, false) : NULL;
}

void release_user_tables(uint64_t *root)
{
    uint64_t *upper = table_in(root[USER_ENTRY]);
    for (size_t i = 0; upper && i < ENTRIES; i++) {
        uint64_t *middle = table_in(upper[i]);
        for (size_t j = 0; middle && j < ENTRIES; j++)
            if (middle[j])
                release(table_in(middle[j]), PAGE_BYTES);
        if (middle)
            release(middle, PAGE_BYTES);
    }
    if (upper)
        release(upper, PAGE_BYTES);
    release(root, PAGE_BYTES);
}
