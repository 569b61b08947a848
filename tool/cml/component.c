#include "tool/cml/cml.h"
#include "tool/cml/rules.h"
#include "tool/cml/sections.h"

enum {
    COMPONENT_PROGRAM = 1,
    COMPONENT_USES = 2,
    COMPONENT_CHILDREN = 6,
    COMPONENT_CONFIG = 10,
    COMPONENT_DEBUG_INFO = 11,
    DEBUG_INFO_SOURCES = 1
};

/* Without "." and "name/..". Sets `*is_new` if cmc would not see that it is the same path. */
static const char *normalised(const char *path, bool *is_new)
{
    struct bootpkg_span rest = bootpkg_text(path);
    bool is_absolute = path[0] == '/';
    text_list kept = {0};
    *is_new = span_starts_with(rest, TEXT("./"));
    while (rest.size) {
        const char *segment = text_of(span_split(&rest, '/'));
        bool can_go_up = kept.count ? !same_text(kept.items[kept.count - 1], "..") : is_absolute;
        if (same_text(segment, "..") && can_go_up) {
            if (kept.count)
                kept.count--;
            *is_new = true;
        } else if (segment[0] && !same_text(segment, ".")) {
            APPEND(kept, segment);
        }
    }
    return text_from("%s%s", is_absolute ? "/" : "", join(kept, "/"));
}

static struct fidl_value recorded(const char *path)
{
    struct bootpkg_span rest = bootpkg_text(path);
    struct buffer text = {0};
    while (span_skip(&rest, TEXT("./")) || span_skip(&rest, TEXT("../")))
        continue;
    for (size_t size; rest.size; rest = span_after(rest, size ? size : 1)) {
        size = bootpkg_utf8_size(rest);
        buffer_add(&text, size ? span_first(rest, size) : TEXT("\ufffd"));
    }
    return fidl_string(buffer_span(text));
}

/* cmc lists the path as it was typed, and then each other file that it opened. */
static struct fidl_value debug_info(const char *source)
{
    bool is_new;
    const char *opened = normalised(source, &is_new);
    fidl_list sources = {0};
    APPEND(sources, recorded(source));
    if (is_new)
        APPEND(sources, recorded(opened));
    struct fidl_value fields[] = {[DEBUG_INFO_SOURCES] = fidl_vector(sources)};
    return FIDL_TABLE(fields);
}

struct bootpkg_span cml_compile(struct json_value manifest, const char *source,
                                const char *values_path)
{
    cml_check_keys(manifest, WORDS("program", "children", "use", "config"),
                   WORDS("include", "offer", "expose", "capabilities", "collections",
                         "environments", "facets"));
    struct map child_names = {0};
    struct fidl_value program = cml_program(json_member(manifest, "program")),
                      children = cml_children(json_member(manifest, "children"), &child_names),
                      uses = cml_uses(json_member(manifest, "use"), &child_names),
                      schema = cml_schema(json_member(manifest, "config"), values_path);
    struct fidl_value fields[] = {
        [COMPONENT_PROGRAM] = program,
        [COMPONENT_USES] = uses,
        [COMPONENT_CHILDREN] = children,
        [COMPONENT_CONFIG] = schema,
        [COMPONENT_DEBUG_INFO] = source ? debug_info(source) : FIDL_ABSENT,
    };
    struct fidl_value component = FIDL_TABLE(fields);
    if (component.depth > FIDL_MAX_DEPTH)
        json_refuse(json_member(manifest, "program"),
                    "nests lists of objects deeper than FIDL can");
    return fidl_persist(component);
}
