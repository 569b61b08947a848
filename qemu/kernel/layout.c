#include "qemu/kernel/layout.h"
#include "qemu/kernel/kernel.h"

enum {
    MAX_RANGES = 512,
    PROBE_INTERVAL = 256 * MIB,
    LEAST_ALIAS_DISTANCE = 16 * MIB
};

struct range {
    uint64_t start, end;
};

/* In order of address, and with a gap between each two. */
struct ranges {
    size_t count;
    struct range items[MAX_RANGES];
};

/* What is forbidden is also reserved. */
static struct ranges ram, reserved, forbidden;

static struct claim {
    const char *name;
    struct range range;
} claims[3]; /* the kernel, the ZBI and the device tree */
static size_t claim_count;

static const volatile uint64_t *volatile probed;

static struct range range_of(uint64_t base, uint64_t size)
{
    return (struct range){base, base + min_size(size, UINT64_MAX - base)};
}

static bool overlap(struct range a, struct range b)
{
    return a.start < b.end && b.start < a.end;
}

static const struct range *first_overlap(const struct ranges *ranges, struct range range)
{
    for (size_t i = 0; i < ranges->count; i++)
        if (overlap(ranges->items[i], range))
            return &ranges->items[i];
    return NULL;
}

static bool is_ram(struct range range)
{
    const struct range *found = first_overlap(&ram, range);
    return found && found->start <= range.start && range.end <= found->end;
}

static void add_range(struct ranges *ranges, struct range range)
{
    struct range *first = ranges->items, *end = first + ranges->count, *past;
    if (range.start == range.end)
        return;
    while (first < end && first->end < range.start)
        first++;
    for (past = first; past < end && past->start <= range.end; past++)
        range = (struct range){min_size(range.start, past->start),
                               past->end > range.end ? past->end : range.end};
    if (past == first && ranges->count == MAX_RANGES)
        fail("the boot loader describes over %d separate ranges of %s", MAX_RANGES,
             ranges == &ram ? "memory" : "reserved memory");
    memmove(first + 1, past, (size_t)(end - past) * sizeof *past);
    ranges->count += 1 - (size_t)(past - first);
    *first = range;
}

void add_ram(uint64_t base, uint64_t size)
{
    add_range(&ram, range_of(base, size));
}

void reserve_memory(uint64_t base, uint64_t size)
{
    add_range(&reserved, range_of(base, size));
}

void forbid_memory(uint64_t base, uint64_t size)
{
    reserve_memory(base, size);
    add_range(&forbidden, range_of(base, size));
}

static void add_claim(const char *name, uint64_t base, uint64_t size)
{
    struct range range = range_of(base, size);
    if (!claim_count)
        claims[claim_count++] =
            (struct claim){"the kernel", {(uintptr_t)image_start, (uintptr_t)image_end}};
    for (const struct claim *other = claims; other < claims + claim_count; other++)
        if (overlap(other->range, range))
            fail("%s, at 0x%lx to 0x%lx, overlaps %s, at 0x%lx to 0x%lx", name, range.start,
                 range.end, other->name, other->range.start, other->range.end);
    claims[claim_count++] = (struct claim){name, range};
}

void claim_passed(const char *name, uint64_t base, uint64_t size)
{
    add_claim(name, base, size);
    if (base % 8)
        fail("%s, at 0x%lx, is not aligned to 8 bytes", name, base);
}

struct bootpkg_span claim_zbi(uint64_t start, uint64_t end)
{
    if (start == end)
        fail("no ZBI: have the boot loader pass one, as the initrd or as the first module");
    if (end < start)
        fail("the ZBI, at 0x%lx to 0x%lx, ends before it starts", start, end);
    add_claim("the ZBI", start, end - start);
    return span_of((const void *)start, end - start);
}

static void settle_claim(const struct claim *claim)
{
    struct range range = claim->range;
    const struct range *firmware = first_overlap(&forbidden, range);
    if (firmware)
        fail("%s, at 0x%lx to 0x%lx, overlaps reserved memory, at 0x%lx to 0x%lx", claim->name,
             range.start, range.end, firmware->start, firmware->end);
    if (!is_ram(range))
        fail("%s, at 0x%lx to 0x%lx, lies outside the memory that the boot loader describes",
             claim->name, range.start, range.end);
    add_range(&reserved, range);
}

void explain_absent_memory(void)
{
    if (probed)
        fail("the boot loader describes memory that is not there, at 0x%lx", (uintptr_t)probed);
}

static uint64_t read_uncached(const volatile uint64_t *word)
{
    arch_flush_line(word);
    return *word;
}

/* A word must keep what is written to it. Past the end of RAM, it may be a lower one again. */
static void probe(uint64_t address)
{
    volatile uint64_t *word = (volatile uint64_t *)address;
    probed = word;
    const uint64_t old = *word, mark = address ^ 0x5aa5c33c0ff09669;
    *word = mark;
    if (read_uncached(word) != mark)
        explain_absent_memory();
    for (uint64_t distance = LEAST_ALIAS_DISTANCE; distance <= address; distance *= 2) {
        struct range page = range_of((address - distance) & -(uint64_t)PAGE_BYTES, PAGE_BYTES);
        if (!is_ram(page) || first_overlap(&reserved, page))
            continue;
        if (read_uncached(word - distance / sizeof *word) == mark)
            fail("the boot loader describes memory that is not there: 0x%lx is 0x%lx again",
                 address, address - distance);
    }
    *word = old;
    probed = NULL;
}

/* Reserved memory is never mapped, since even a speculative read of it can fault. */
static void take_unreserved(struct range range)
{
    range.end = min_size(range.end, USER_BASE); /* where the kernel's map ends */
    for (uint64_t next = range.start; next < range.end;) {
        struct range piece = {next, min_size(range.end, round_up(next + 1, PROBE_INTERVAL))};
        const struct range *hole = first_overlap(&reserved, piece);
        next = hole ? hole->end : piece.end;
        uint64_t start = round_up(piece.start, PAGE_BYTES),
                 end = (hole ? hole->start : piece.end) & -(uint64_t)PAGE_BYTES;
        if (start >= end)
            continue;
        void *memory = map_physical(start, end - start, PAGE_WRITE);
        probe(start);
        probe(end - sizeof(uint64_t));
        release(memory, end - start);
    }
}

void init_memory(void)
{
    if (!ram.count)
        fail("the boot loader describes no memory: a device tree needs a memory node, and a ZBI "
             "a MEM_CONFIG item");
    for (size_t i = 0; i < ram.count; i++)
        print("kernel: memory 0x%lx to 0x%lx", ram.items[i].start, ram.items[i].end);
    for (size_t i = 0; i < claim_count; i++)
        settle_claim(&claims[i]);
    reserve_memory(0, FIRST_USABLE_ADDRESS);
    for (size_t i = 0; i < ram.count; i++)
        take_unreserved(ram.items[i]);
    print("kernel: %lu MiB free", free_pages * PAGE_BYTES / MIB);
}
