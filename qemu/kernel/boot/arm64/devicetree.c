/* What the device tree tells us: the console, memory, the command line, and the ZBI as the initrd.
 */
#include "qemu/kernel/arm64/tree.h"
#include "qemu/kernel/boot/boot.h"
#include "qemu/kernel/console/arm64/find_console.h"
#include "qemu/kernel/console/console.h"

static const void *tree;

/* Some vendors reserve firmware's memory by asking for a region that has only one place to go. */
static bool is_pinned(int node)
{
    struct bootpkg_span size = tree_property(tree, node, "size"),
                        places = tree_property(tree, node, "alloc-ranges");
    return size.size && span_equal(size, span_after(places, places.size - size.size));
}

static int next_memory_node(int node)
{
    return fdt_node_offset_by_prop_value(tree, node, "device_type", "memory", sizeof "memory");
}

static void read_reserved_nodes(void)
{
    int parent = fdt_path_offset(tree, "/reserved-memory");
    if (parent < 0)
        return;
    for (int node = fdt_first_subnode(tree, parent); node >= 0;
         node = fdt_next_subnode(tree, node)) {
        bool must_not_map = tree_property(tree, node, "no-map").data;
        tree_for_each_range(tree, node, is_pinned(node) ? "alloc-ranges" : "reg",
                            must_not_map ? forbid_memory : reserve_memory);
    }
}

static void read_memory(void)
{
    int damage = fdt_check_full(tree, fdt_totalsize(tree));
    if (damage)
        fail("the device tree is damaged: %s", fdt_strerror(damage));
    for (int node = next_memory_node(-1); node >= 0; node = next_memory_node(node)) {
        bool is_limited = tree_property(tree, node, "linux,usable-memory").size;
        tree_for_each_range(tree, node, is_limited ? "linux,usable-memory" : "reg", add_ram);
    }
    read_reserved_nodes();
    uint64_t base, size;
    for (int i = 0; i < fdt_num_mem_rsv(tree) && fdt_get_mem_rsv(tree, i, &base, &size) == 0; i++)
        reserve_memory(base, size);
}

static void start_tree_console(struct bootpkg_span cmdline)
{
    struct uart found[FOUND_CONSOLES];
    find_consoles(tree, cmdline, found);
    start_serial(cmdline, found, COUNT_OF(found));
}

static bool take_tree_item(struct bootpkg_span tree_item)
{
    tree = tree_item.data;
    return tree_item.size >= sizeof(struct fdt_header) && fdt_totalsize(tree) <= tree_item.size;
}

void start_default_serial(struct bootpkg_span tree_item, struct bootpkg_span cmdline)
{
    if (take_tree_item(tree_item))
        start_tree_console(cmdline);
    else
        start_serial(cmdline, NULL, 0);
}

void read_default_memory(struct bootpkg_span tree_item)
{
    if (take_tree_item(tree_item))
        read_memory();
    else if (tree_item.data)
        fail("the ZBI's DEVICETREE item is truncated, or is no device tree");
}

void devicetree_main(const void *passed, uint64_t passed_at, uint64_t entry_level)
{
    tree = passed;
    int chosen = fdt_path_offset(tree, "/chosen");
    struct bootpkg_span cmdline = tree_text(tree, chosen, "bootargs");
    start_tree_console(cmdline);
    print("kernel: entered at EL%lu on %.*s", entry_level,
          SPAN(tree_text(tree, 0, tree_property(tree, 0, "model").data ? "model" : "compatible")));
    claim_passed("the device tree", passed_at, fdt_totalsize(tree));
    read_memory();
    add_entropy(tree_property(tree, chosen, "rng-seed"));
    kernel_main(claim_zbi(tree_number(tree, chosen, "linux,initrd-start", 0),
                          tree_number(tree, chosen, "linux,initrd-end", 0)),
                cmdline.data ? cmdline : TEXT(""));
}
