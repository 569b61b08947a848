#include "tool/formats/fit.h"
#include "tool/formats/big_endian.h"
#include <libfdt.h>

enum {
    OLDEST_VERSION = 17, /* the first in which libfdt bounds a name by the table of names */
    EXTERNAL_DATA_ALIGNMENT = 4,
    /* libfdt may scan all the names for each property, so their product is the time taken. */
    MOST_TAGS = 1 << 18,
    MOST_NAME_BYTES = 1 << 16
};

/* libfdt 1.6 takes a property's length on trust, and one that wraps round makes its walks loop. */
static const char *check_tags(const void *tree)
{
    int offset = 0;
    for (size_t count = 0; count < MOST_TAGS; count++) {
        int next, length = 0;
        uint32_t tag = fdt_next_tag(tree, offset, &next);
        if (tag == FDT_END)
            return NULL;
        if (tag == FDT_PROP)
            fdt_get_property_by_offset(tree, offset, &length);
        if (next <= offset || length < 0)
            return "a property's length is impossible";
        offset = next;
    }
    return text_from("its tree has over %d tags", MOST_TAGS);
}

static const char *refusal(int error)
{
    return error ? text_from("libfdt refuses its tree with %s", fdt_strerror(error)) : NULL;
}

const char *device_tree_flaw(struct bootpkg_span file)
{
    const void *tree = file.data;
    if (file.size < sizeof(struct fdt_header) || file.size < fdt_totalsize(tree))
        return "its tree is truncated";
    int error = fdt_version(tree) < OLDEST_VERSION ? -FDT_ERR_BADVERSION : fdt_check_header(tree);
    if (error)
        return refusal(error);
    if (fdt_size_dt_strings(tree) > MOST_NAME_BYTES)
        return text_from("its tree has over %d bytes of names", MOST_NAME_BYTES);
    const char *flaw = check_tags(tree);
    return flaw ? flaw : refusal(fdt_check_full(tree, file.size));
}

/* Null data if it is absent. */
static struct bootpkg_span property(const void *tree, int node, const char *name)
{
    int length;
    const void *value = fdt_getprop(tree, node, name, &length);
    return value ? span_of(value, (size_t)length) : NO_SPAN;
}

static const char *text_property(const void *tree, int node, const char *name)
{
    struct bootpkg_span value = property(tree, node, name);
    return value.data ? text_of(value) : "";
}

/* `mkimage -E` puts the data after the tree. Null data if that is outside the file. */
static struct bootpkg_span data_of(struct bootpkg_span file, int node)
{
    const void *tree = file.data;
    struct bootpkg_span position = property(tree, node, "data-position"),
                        offset = property(tree, node, "data-offset");
    if (!position.data && !offset.data) {
        struct bootpkg_span inside = property(tree, node, "data");
        return inside.data ? inside : span_first(file, 0);
    }
    size_t start = position.data ? load32_big(position, 0)
                                 : round_up(fdt_totalsize(tree), EXTERNAL_DATA_ALIGNMENT) +
                                       load32_big(offset, 0);
    size_t size = load32_big(property(tree, node, "data-size"), 0);
    if (start > file.size || size > file.size - start)
        return NO_SPAN;
    return span_of(file.data + start, size);
}

static const char *read_parts(struct bootpkg_span file, struct fit *fit)
{
    const void *tree = file.data;
    int images = fdt_path_offset(tree, "/images");
    size_t total = 0;
    if (images < 0)
        return NULL;
    for (int node = fdt_first_subnode(tree, images); node >= 0;
         node = fdt_next_subnode(tree, node)) {
        struct fit_part part = {.name = fdt_get_name(tree, node, NULL),
                                .type = text_property(tree, node, "type"),
                                .compression = text_property(tree, node, "compression"),
                                .data = data_of(file, node)};
        if (!part.data.data)
            return text_from("its part '%s' ends beyond the file", part.name);
        total += part.data.size;
        if (total > file.size)
            return "its parts overlap";
        size_t end = (size_t)(part.data.data - file.data) + part.data.size;
        if (end > fit->size)
            fit->size = end;
        APPEND(fit->parts, part);
    }
    return NULL;
}

/* A part or a configuration may have one. Until it is signed, the node has no value. */
static bool has_signature(const void *tree)
{
    for (int node = 0; node >= 0; node = fdt_next_node(tree, node, NULL)) {
        const char *name = fdt_get_name(tree, node, NULL);
        bool is_signature = name && span_starts_with(bootpkg_text(name), TEXT("signature"));
        if (is_signature && property(tree, node, "value").data)
            return true;
    }
    return false;
}

struct fit read_fit(struct bootpkg_span file)
{
    struct fit fit = {.flaw = device_tree_flaw(file)};
    if (fit.flaw)
        return fit;
    fit.size = fdt_totalsize(file.data);
    fit.is_signed = has_signature(file.data);
    fit.flaw = read_parts(file, &fit);
    return fit;
}
