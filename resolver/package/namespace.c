/* Looking up, reading and listing, in packages and in /boot alike. */
#include "resolver/package/node.h"
#include "url/name.h"
#include <bootpkg/merkle.h>

/*@ requires is_input(node);
    assigns \nothing; ensures \result ==> node->kind == NODE_CONTENT_DIRECTORY; */
static bool is_package_root(const struct node *node)
{
    return node->kind == NODE_CONTENT_DIRECTORY && node->range.prefix_size == 0;
}

/* Component manager grants execute rights in /boot by path alone. */
/*@ requires readable(path); assigns \nothing; */
static bool is_executable_in_boot(struct bootpkg_span path)
{
    struct bootpkg_span top = span_split(&path, '/'), also = TEXT("blob");
    if (span_equal(top, TEXT("pkg"))) {
        span_split(&path, '/');
        top = span_split(&path, '/');
        also = TEXT("driver");
    }
    return path.size && (span_equal(top, TEXT("bin")) || span_equal(top, TEXT("lib")) ||
                         span_equal(top, TEXT("test")) || span_equal(top, also));
}

/*@ requires is_output(node, node->resolver) && is_resolver(node->resolver);
    requires slot < slots_in(store_of(node->resolver));
    assigns node->kind, node->slot, node->size;
    ensures node->kind == NODE_STORED_FILE && node->slot == slot; */
static enum bootpkg_status become_stored_file(struct node *node, uint32_t slot,
                                              struct bootpkg_error *error)
{
    node->kind = NODE_STORED_FILE;
    node->slot = slot;
    return bootpkg_store_size(store_of(node->resolver), slot, &node->size, error);
}

/* Turn a directory into its file at `position`. */
/*@ requires is_movable(node) && \valid(directory) && \separated(node, directory);
    requires stands_for(*directory, *node) && position < node->range.end && reportable(error);
    assigns *node, *error; ensures \result == BOOTPKG_OK ==> has_moved(node); */
static enum bootpkg_status become_file(struct node *node, const struct directory *directory,
                                       uint32_t position, struct bootpkg_error *error)
{
    if (node->kind == NODE_CONTENT_DIRECTORY) {
        struct bootpkg_span hash_text = content_line(directory, position).hash_text;
        uint32_t slot;
        TRY(bootpkg_store_find(store_of(node->resolver), hash_text, &slot, error));
        /*@ assert has_the_packages_name: names(hash_text, store_of(node->resolver), slot); */
        return become_stored_file(node, slot, error);
    }
    if (node->kind == NODE_META_DIRECTORY) {
        struct bootpkg_far_file file = bootpkg_far_at(&directory->far, position);
        node->kind = NODE_META_FILE;
        node->offset = (uint32_t)file.offset;
        node->size = file.contents.size;
        return BOOTPKG_OK;
    }
    uint32_t next;
    node->is_executable =
        is_executable_in_boot(bootpkg_table_path(boot_table(node->resolver), position, &next));
    return become_stored_file(node, position, error);
}

/* Turn a package's root into its directory "meta". */
/*@ requires \valid(node) && \valid(directory) && is_far(directory->far) &&
        \separated(node, directory);
    assigns node->kind, node->range, node->is_executable, node->size, directory->kind,
        directory->range;
    ensures node->kind == directory->kind == NODE_META_DIRECTORY &&
        node->range == directory->range; */
static void enter_meta(struct node *node, struct directory *directory)
{
    node->kind = directory->kind = NODE_META_DIRECTORY;
    node->range = directory->range = bootpkg_meta_range(&directory->far);
    node->is_executable = false;
    node->size = node->range.end - node->range.begin;
}

/*@ requires node->kind >= NODE_BOOT_DIRECTORY;
    requires is_movable(node) && readable(path) && reportable(error);
    assigns *node, *error; ensures \result == BOOTPKG_OK ==> has_moved(node); */
static enum bootpkg_status descend(struct node *node, struct bootpkg_span path, uint32_t flags,
                                   struct bootpkg_error *error)
{
    struct directory directory;
    TRY(bootpkg_node_directory(node, &directory, error));
    if (is_package_root(node) && span_equal(path, TEXT("meta"))) {
        enter_meta(node, &directory);
        if (flags & BOOTPKG_LOOKUP_FILE || !(flags & BOOTPKG_LOOKUP_DIRECTORY)) {
            node->kind = NODE_HASH_FILE;
            node->size = HASH_DIGITS;
        }
        return BOOTPKG_OK;
    }
    if (is_package_root(node) && span_skip(&path, TEXT("meta/")))
        enter_meta(node, &directory);

    struct bootpkg_table table = bootpkg_directory_table(&directory);
    uint32_t position;
    if (bootpkg_table_find_file(&table, path, &position))
        return become_file(node, &directory, position, error);
    if (bootpkg_table_find_directory(&table, path, position, &node->range))
        return BOOTPKG_OK;
    return FAIL(error, BOOTPKG_NOT_FOUND, "no such file or directory");
}

/*@ requires is_input(node) && reportable(error);
    assigns *error;
    ensures \result == BOOTPKG_OK && flags == BOOTPKG_LOOKUP_DIRECTORY ==>
        node->kind >= NODE_BOOT_DIRECTORY; */
static enum bootpkg_status check_access(const struct node *node, uint32_t flags,
                                        struct bootpkg_error *error)
{
    uint32_t kinds = flags & (BOOTPKG_LOOKUP_FILE | BOOTPKG_LOOKUP_DIRECTORY);
    if (kinds == BOOTPKG_LOOKUP_DIRECTORY && !node_is_directory(node))
        return FAIL(error, BOOTPKG_NOT_DIRECTORY, "not a directory");
    if (kinds == BOOTPKG_LOOKUP_FILE && node_is_directory(node))
        return FAIL(error, BOOTPKG_NOT_FILE, "a directory, not a file");
    if (flags & BOOTPKG_LOOKUP_EXECUTE && !node->is_executable)
        return FAIL(error, node_is_directory(node) ? BOOTPKG_UNSUPPORTED : BOOTPKG_ACCESS_DENIED,
                    "not executable");
    return BOOTPKG_OK;
}

/*@ requires reportable(error); assigns *error; */
static enum bootpkg_status check_flags(uint32_t flags, struct bootpkg_error *error)
{
    if (flags >= 2 * BOOTPKG_LOOKUP_MODIFY)
        return FAIL(error, BOOTPKG_INVALID_OPTIONS, "a flag is unknown");
    return flags & BOOTPKG_LOOKUP_MODIFY ? FAIL(error, BOOTPKG_ACCESS_DENIED, "it is read-only")
                                         : BOOTPKG_OK;
}

/*@ requires is_movable(node) && readable(path) && reportable(error);
    assigns *node, *error; ensures \result == BOOTPKG_OK ==> has_moved(node); */
static enum bootpkg_status walk(struct node *node, struct bootpkg_span path, uint32_t flags,
                                struct bootpkg_error *error)
{
    const char *broken = bootpkg_check_path_size(path);
    if (broken)
        return FAIL(error, BOOTPKG_PATH_TOO_LONG, "%s", broken);
    uint8_t first = load8(path, 0);
    bool is_self = path.size == 1 && (first == '.' || first == '/');
    path = span_after(path, first == '/');
    bool ends_in_slash = load8(path, path.size - 1) == '/';
    path = span_first(path, path.size - ends_in_slash);
    broken = is_self ? NULL : bootpkg_check_segments(path);
    if (broken)
        return FAIL(error, BOOTPKG_INVALID_PATH, "%s", broken);
    TRY(check_flags(flags, error));
    TRY(check_access(node, BOOTPKG_LOOKUP_DIRECTORY, error));
    TRY(check_access(node, flags & BOOTPKG_LOOKUP_EXECUTE, error));
    if (!is_self)
        TRY(descend(node, path, flags, error));
    if (ends_in_slash)
        TRY(check_access(node, BOOTPKG_LOOKUP_DIRECTORY, error));
    return check_access(node, flags, error);
}

/*@ requires is_input(directory) && is_node(directory->view) && readable(path);
    requires is_output(node, directory->view.resolver) && reportable(error);
    requires node == directory || \separated(node, directory);
    assigns *node, *error;
    ensures \result == BOOTPKG_OK ==> belongs_to(node->view, \old(directory->view.resolver));
    ensures \result == BOOTPKG_OK ==> keeps_a_name(node->view, \old(directory->view.kind)); */
enum bootpkg_status bootpkg_lookup(const struct bootpkg_node *directory, struct bootpkg_span path,
                                   uint32_t flags, struct bootpkg_node *node,
                                   struct bootpkg_error *error)
{
    *node = *directory;
    enum bootpkg_status status = walk(node_to_fill(node), path, flags, error);
    if (status == BOOTPKG_OK)
        return BOOTPKG_OK;
    *node = (struct bootpkg_node){{0}};
    return BLAME(error, status, "%.*s", SPAN(path));
}

enum bootpkg_status bootpkg_lookup_blob(const struct bootpkg_resolver *resolver,
                                        const struct bootpkg_hash *root, uint32_t flags,
                                        struct bootpkg_node *file, struct bootpkg_error *error)
{
    struct node blob = {.resolver = resolver, .is_executable = true};
    *file = (struct bootpkg_node){{0}};
    TRY(check_flags(flags, error));
    uint32_t slot;
    TRY(bootpkg_store_find_root(store_of(resolver), root, &slot, error));
    TRY(become_stored_file(&blob, slot, error));
    TRY(check_access(&blob, flags, error));
    *node_to_fill(file) = blob;
    return BOOTPKG_OK;
}

/*@ requires is_resolver(resolver) && is_output(directory, resolver) && reportable(error);
    assigns *directory, *error;
    ensures \result == BOOTPKG_OK ==>
        belongs_to(directory->view, resolver) && directory->view.kind == NODE_BOOT_DIRECTORY; */
enum bootpkg_status bootpkg_lookup_boot(const struct bootpkg_resolver *resolver,
                                        struct bootpkg_node *directory, struct bootpkg_error *error)
{
    *directory = (struct bootpkg_node){{0}};
    const struct bootpkg_table *boot = boot_table(resolver);
    if (!boot)
        return FAIL(error, BOOTPKG_NOT_FOUND, "this resolver has blobs only, and no /boot");
    *node_to_fill(directory) = (struct node){.resolver = resolver,
                                             .kind = NODE_BOOT_DIRECTORY,
                                             .is_executable = true,
                                             .range = boot->range};
    return BOOTPKG_OK;
}

struct bootpkg_attributes bootpkg_stat(const struct bootpkg_node *node)
{
    const struct node *self = node_of(node);
    return (struct bootpkg_attributes){.is_directory = node_is_directory(self),
                                       .is_executable = self->is_executable,
                                       .size = node_is_directory(self) ? 0 : self->size};
}

/*@ requires is_output(file, file->view.resolver) && is_node(file->view);
    requires is_output(bytes, file->view.resolver) && \separated(bytes, file) && reportable(error);
    assigns VERDICTS(store_of(file->view.resolver)), *bytes, *error;
    ensures stays_true(file->view.resolver); ensures \result == BOOTPKG_OK ==> readable(*bytes);
    ensures the_promise: \result == BOOTPKG_OK ==> are_checked(*bytes, file->view); */
enum bootpkg_status bootpkg_read(const struct bootpkg_node *file, struct bootpkg_span *bytes,
                                 struct bootpkg_error *error)
{
    const struct node *node = node_of(file);
    struct bootpkg_body body;
    *bytes = NO_SPAN;
    if (node->kind == NODE_STORED_FILE)
        TRY(bootpkg_store_prepare(store_of(node->resolver), node->slot, USE_AS_DATA, error));
    TRY(bootpkg_node_body(node, USE_AS_DATA, &body, error));
    *bytes = body.bytes;
    return BOOTPKG_OK;
}

bool bootpkg_file_root(const struct bootpkg_node *file, struct bootpkg_hash *root)
{
    const struct node *node = node_of(file);
    struct bootpkg_span name = NO_SPAN;
    if (node->kind == NODE_STORED_FILE)
        name = bootpkg_store_name(store_of(node->resolver), node->slot);
    return bootpkg_hash_parse(name, root);
}

struct OPAQUE_VIEW listing {
    struct node directory;
    struct bootpkg_table_cursor cursor;
    bool owes_meta; /* a package's root lists "meta", which is in no row of meta/contents */
};
_Static_assert(sizeof(struct listing) <= sizeof(struct bootpkg_listing), "listing");

void bootpkg_list(const struct bootpkg_node *directory, struct bootpkg_listing *listing)
{
    const struct node *node = node_of(directory);
    *listing = (struct bootpkg_listing){{0}};
    *(struct listing *)listing =
        (struct listing){*node, {.position = node->range.begin}, is_package_root(node)};
}

bool bootpkg_list_next(struct bootpkg_listing *listing, struct bootpkg_entry *entry)
{
    struct listing *self = (struct listing *)listing;
    struct directory directory;
    *entry = (struct bootpkg_entry){0};
    if (!node_is_directory(&self->directory) ||
        bootpkg_node_directory(&self->directory, &directory, NULL) != BOOTPKG_OK)
        return false;
    struct bootpkg_table table = bootpkg_directory_table(&directory);
    struct bootpkg_table_cursor cursor = self->cursor;
    bool found = bootpkg_table_next_child(&table, &cursor, entry);
    if (self->owes_meta && (!found || bootpkg_span_compare(entry->name, TEXT("meta")) > 0)) {
        self->owes_meta = false;
        *entry = (struct bootpkg_entry){.name = TEXT("meta"), .is_directory = true};
        return true;
    }
    self->cursor = cursor;
    return found;
}
