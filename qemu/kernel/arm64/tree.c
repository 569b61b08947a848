#include "qemu/kernel/arm64/tree.h"

struct bootpkg_span tree_property(const void *tree, int node, const char *name)
{
    int size;
    const void *value = fdt_getprop(tree, node, name, &size);
    return value ? span_of(value, (size_t)size) : NO_SPAN;
}

struct bootpkg_span tree_text(const void *tree, int node, const char *name)
{
    struct bootpkg_span value = tree_property(tree, node, name);
    return span_split(&value, 0);
}

/* Take a big-endian number of `cells` words. */
static uint64_t take_number(struct bootpkg_span *rest, int cells)
{
    uint64_t number = 0;
    for (; cells > 0; cells--, *rest = span_after(*rest, sizeof(fdt32_t)))
        number = number << 32 | __builtin_bswap32(load32(*rest, 0));
    return number;
}

uint64_t tree_number(const void *tree, int node, const char *name, uint64_t otherwise)
{
    struct bootpkg_span value = tree_property(tree, node, name);
    return value.size ? take_number(&value, (int)(value.size / sizeof(fdt32_t))) : otherwise;
}

bool tree_is_enabled(const void *tree, int node)
{
    struct bootpkg_span status = tree_text(tree, node, "status");
    return !status.data || span_starts_with(status, TEXT("ok"));
}

/* Follow each bus's `ranges` up to the CPU's own addresses. */
static uint64_t translate(const void *tree, int bus, uint64_t address)
{
    for (int parent; (parent = fdt_parent_offset(tree, bus)) >= 0; bus = parent) {
        for (struct bootpkg_span ranges = tree_property(tree, bus, "ranges");
             ranges.size && fdt_address_cells(tree, bus) > 0;) {
            uint64_t inner = take_number(&ranges, fdt_address_cells(tree, bus));
            uint64_t outer = take_number(&ranges, fdt_address_cells(tree, parent));
            if (address - inner < take_number(&ranges, fdt_size_cells(tree, bus))) {
                address += outer - inner;
                break;
            }
        }
    }
    return address;
}

uint64_t tree_address(const void *tree, int node)
{
    int bus = fdt_parent_offset(tree, node), cells = bus < 0 ? 0 : fdt_address_cells(tree, bus);
    struct bootpkg_span reg = tree_property(tree, node, "reg");
    if (cells <= 0 || reg.size < sizeof(fdt32_t) * (size_t)cells)
        return 0;
    return translate(tree, bus, take_number(&reg, cells));
}

void tree_for_each_range(const void *tree, int node, const char *name,
                         void (*use)(uint64_t base, uint64_t size))
{
    int bus = fdt_parent_offset(tree, node);
    for (struct bootpkg_span reg = tree_property(tree, node, name);
         reg.size && tree_is_enabled(tree, node) && fdt_address_cells(tree, bus) > 0;) {
        uint64_t base = translate(tree, bus, take_number(&reg, fdt_address_cells(tree, bus)));
        use(base, take_number(&reg, fdt_size_cells(tree, bus)));
    }
}
