/* Physical memory: a list of free runs of pages, in order of address. */
#include "qemu/kernel/kernel.h"

enum {
    MAX_RANGES = 256,
    GIB = 1 << 30
};

struct ranges {
    size_t count;
    struct range {
        uint64_t start, end;
    } items[MAX_RANGES];
};

struct free_run {
    struct free_run *next;
    size_t size;
};

static struct ranges ram, reserved;
static struct free_run *free_runs;
uint64_t free_pages;

static void add_range(struct ranges *ranges, uint64_t start, uint64_t end)
{
    if (ranges->count == MAX_RANGES)
        fail("the boot loader describes over %d ranges of memory", MAX_RANGES);
    ranges->items[ranges->count++] = (struct range){start, end};
}

static uint64_t page_floor(uint64_t address)
{
    return address & -(uint64_t)PAGE_BYTES;
}

/* The kernel's map ends where user space starts. */
static uint64_t clipped_end(uint64_t base, uint64_t size)
{
    return min_size(min_size(base, USER_BASE) + min_size(size, USER_BASE), USER_BASE);
}

void add_ram(uint64_t base, uint64_t size)
{
    add_range(&ram, round_up(min_size(base, USER_BASE), PAGE_BYTES),
              page_floor(clipped_end(base, size)));
}

void reserve_memory(uint64_t base, uint64_t size)
{
    add_range(&reserved, page_floor(base), round_up(clipped_end(base, size), PAGE_BYTES));
}

/* Reserved memory is never mapped, since even a speculative read of it can fault. */
static void take_unreserved(struct range range)
{
    for (uint64_t start = range.start, end; start < range.end; start = end) {
        bool is_reserved = false;
        end = min_size(range.end, round_up(start + 1, GIB));
        for (size_t i = 0; i < reserved.count; i++) {
            struct range hole = reserved.items[i];
            is_reserved |= hole.start <= start && start < hole.end;
            if (hole.end > start)
                end = min_size(end, hole.start > start ? hole.start : hole.end);
        }
        if (!is_reserved)
            release(map_physical(start, end - start, PAGE_WRITE), end - start);
    }
}

void init_memory(void)
{
    reserve_memory(0, PAGE_BYTES);
    reserve_memory((uintptr_t)image_start, (uint64_t)(image_end - image_start));
    for (size_t i = 0; i < ram.count; i++) {
        struct range range = ram.items[i];
        if (range.start >= range.end)
            continue;
        print("kernel: memory 0x%lx to 0x%lx", range.start, range.end);
        take_unreserved(range);
        add_range(&reserved, range.start, range.end); /* in case it is described twice */
    }
    print("kernel: %lu MiB free", free_pages * PAGE_BYTES >> 20);
}

void *allocate(size_t size)
{
    if (size > USER_BASE)
        return NULL;
    size = round_up(size ? size : 1, PAGE_BYTES);
    for (struct free_run **link = &free_runs, *run; (run = *link); link = &run->next) {
        if (run->size < size)
            continue;
        run->size -= size;
        if (run->size == 0)
            *link = run->next;
        free_pages -= size / PAGE_BYTES;
        return memset((char *)run + run->size, 0, size);
    }
    return NULL;
}

static void join_next(struct free_run *run)
{
    if (run && run->next && (char *)run + run->size == (char *)run->next)
        *run = (struct free_run){run->next->next, run->size + run->next->size};
}

void release(void *memory, size_t size)
{
    struct free_run *run = memory, *before = NULL, **link = &free_runs;
    for (; *link && *link < run; link = &before->next)
        before = *link;
    *run = (struct free_run){*link, round_up(size ? size : 1, PAGE_BYTES)};
    *link = run;
    free_pages += run->size / PAGE_BYTES;
    join_next(run);
    join_next(before);
}
