/* What the device tree tells us: the console, memory, the command line, and the ZBI as the initrd.
 */
#include "qemu/kernel/arm64/tree.h"
#include "qemu/kernel/console.h"
#include "qemu/kernel/kernel.h"

static const void *tree;

/* Some vendors reserve firmware's memory by asking for a region that has only one place to go. */
static bool is_pinned(int node)
{
    struct bootpkg_span size = tree_property(tree, node, "size"),
                        places = tree_property(tree, node, "alloc-ranges");
    return size.size && span_equal(size, span_after(places, places.size - size.size));
}

static void read_memory(void)
{
    int node = -1;
    while ((node = fdt_node_offset_by_prop_value(tree, node, "device_type", "memory",
                                                 sizeof "memory")) >= 0)
        tree_for_each_range(
            tree, node,
            tree_property(tree, node, "linux,usable-memory").size ? "linux,usable-memory" : "reg",
            add_ram);
    int reserved = fdt_path_offset(tree, "/reserved-memory");
    for (node = reserved < 0 ? reserved : fdt_first_subnode(tree, reserved); node >= 0;
         node = fdt_next_subnode(tree, node))
        tree_for_each_range(tree, node, is_pinned(node) ? "alloc-ranges" : "reg", reserve_memory);
    uint64_t base, size;
    for (int i = 0; i < fdt_num_mem_rsv(tree) && fdt_get_mem_rsv(tree, i, &base, &size) == 0; i++)
        reserve_memory(base, size);
    reserve_memory((uintptr_t)tree, fdt_totalsize(tree));
}

void devicetree_main(const uint8_t *passed, uint64_t entry_level)
{
    /* Without a device tree there is no console to complain on. The header is 8-byte aligned. */
    const volatile uint32_t *header = (const volatile uint32_t *)passed;
    if (!passed || __builtin_bswap32(header[0]) != FDT_MAGIC)
        arch_halt();
    map_kernel_image();
    tree = map_physical((uintptr_t)passed, __builtin_bswap32(header[1]), 0);
    enable_mmu();

    int chosen = fdt_path_offset(tree, "/chosen");
    start_tree_console(tree, tree_text(tree, chosen, "bootargs"));
    print("kernel: entered at EL%lu on %.*s", entry_level,
          SPAN(tree_text(tree, 0, tree_property(tree, 0, "model").data ? "model" : "compatible")));
    read_memory();
    add_entropy(tree_property(tree, chosen, "rng-seed"));
    uint64_t start = tree_number(tree, chosen, "linux,initrd-start", 0),
             end = tree_number(tree, chosen, "linux,initrd-end", 0);
    kernel_main(span_of((const void *)start, end > start ? end - start : 0),
                tree_text(tree, chosen, "bootargs"));
}
