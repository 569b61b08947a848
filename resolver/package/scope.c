#include "resolver/package/scope.h"

struct bootpkg_scope bootpkg_whole_scope(const struct bootpkg_resolver *resolver)
{
    return (struct bootpkg_scope){.end_slot = bootpkg_store_slot_count(resolver->store)};
}

/* Every node of a package but a blob has the meta.far's slot. */
struct bootpkg_scope bootpkg_node_scope(const struct node *node)
{
    if (node->kind == NODE_BOOT_DIRECTORY)
        return (struct bootpkg_scope){.slot = node->range.begin, .end_slot = node->range.end};
    struct bootpkg_scope scope = {.slot = node->slot, .end_slot = node->slot + 1};
    if (node->kind == NODE_CONTENT_DIRECTORY)
        scope.rows = *node;
    return scope;
}

enum bootpkg_status bootpkg_scope_take(struct bootpkg_scope *scope, uint32_t *slot,
                                       struct bootpkg_error *error)
{
    if (scope->slot < scope->end_slot) {
        *slot = scope->slot++;
        return BOOTPKG_OK;
    }
    struct node *rows = &scope->rows;
    struct directory directory;
    enum bootpkg_status status = bootpkg_node_directory(rows, &directory, error);
    if (status != BOOTPKG_OK) {
        rows->range.begin = rows->range.end;
        return status;
    }
    struct bootpkg_line line = content_line(&directory, rows->range.begin);
    rows->range.begin = rows->contents_order ? rows->range.begin + 1 : line.next;
    status = bootpkg_store_find(rows->resolver->store, line.hash_text, slot, error);
    return status == BOOTPKG_OK ? status : BLAME(error, status, "%.*s", SPAN(line.key));
}
