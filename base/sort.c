#include "base/sort.h"

/*@ requires can_compare(compare, context); assigns \nothing; */
static int order_of(bootpkg_compare_fn *compare, const void *context, uint32_t a, uint32_t b)
{
    /*@ calls compare_entry_names, compare_entries; */
    return compare(context, a, b);
}

/* Put `item` into the heap items[root..count), whose root is vacant. */
/*@ requires can_sort(items, count, compare, context) && root < count;
    assigns items[0 .. count - 1]; */
static void sift(uint32_t *items, size_t root, size_t count, uint32_t item,
                 bootpkg_compare_fn *compare, const void *context)
{
    /* Sink to a leaf, then climb: most items belong low, so this halves the comparisons. */
    size_t hole = root;
    /*@ loop invariant hole < count;
        loop assigns child, hole, items[0 .. count - 1]; loop variant count - hole; */
    for (size_t child; (child = 2 * hole + 1) < count; hole = child) {
        if (child + 1 < count && order_of(compare, context, items[child], items[child + 1]) < 0)
            child++;
        items[hole] = items[child];
    }
    /*@ loop invariant hole < count; loop assigns hole, items[0 .. count - 1]; loop variant hole; */
    for (; hole > root && order_of(compare, context, items[(hole - 1) / 2], item) < 0;
         hole = (hole - 1) / 2)
        items[hole] = items[(hole - 1) / 2];
    items[hole] = item;
}

/*@ requires can_sort(items, count, compare, context); assigns items[0 .. count - 1]; */
void bootpkg_sort(uint32_t *items, size_t count, bootpkg_compare_fn *compare, const void *context)
{
    size_t in_order = 1;
    /*@ loop invariant in_order > 0; loop assigns in_order; loop variant count - in_order; */
    while (in_order < count &&
           order_of(compare, context, items[in_order - 1], items[in_order]) <= 0)
        in_order++;
    if (in_order >= count)
        return;

    /*@ loop invariant root <= count; loop assigns root, items[0 .. count - 1];
        loop variant root; */
    for (size_t root = count / 2; root-- > 0;)
        sift(items, root, count, items[root], compare, context);
    /*@ loop invariant end < count; loop assigns end, items[0 .. count - 1]; loop variant end; */
    for (size_t end = count - 1; end > 0; end--) {
        uint32_t last = items[end];
        items[end] = items[0];
        sift(items, 0, end, last, compare, context);
    }
}
