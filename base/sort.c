#include "base/sort.h"

/* Put `item` into the heap items[root..count), whose root is vacant. */
static void sift(uint32_t *items, size_t root, size_t count, uint32_t item,
                 bootpkg_compare_fn *compare, const void *context)
{
    /* Sink to a leaf, then climb: most items belong low, so this halves the comparisons. */
    size_t hole = root;
    for (size_t child; (child = 2 * hole + 1) < count; hole = child) {
        if (child + 1 < count && compare(context, items[child], items[child + 1]) < 0)
            child++;
        items[hole] = items[child];
    }
    for (; hole > root && compare(context, items[(hole - 1) / 2], item) < 0; hole = (hole - 1) / 2)
        items[hole] = items[(hole - 1) / 2];
    items[hole] = item;
}

void bootpkg_sort(uint32_t *items, size_t count, bootpkg_compare_fn *compare, const void *context)
{
    size_t in_order = 1;
    while (in_order < count && compare(context, items[in_order - 1], items[in_order]) <= 0)
        in_order++;
    if (in_order >= count)
        return;

    for (size_t root = count / 2; root-- > 0;)
        sift(items, root, count, items[root], compare, context);
    while (--count > 0) {
        uint32_t last = items[count];
        items[count] = items[0];
        sift(items, 0, count, last, compare, context);
    }
}
