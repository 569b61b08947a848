/* `use` of protocols. */
#include "tool/cml/rules.h"
#include "tool/cml/sections.h"

enum {
    USE_PROTOCOL = 2
};
enum {
    USE_SOURCE = 1,
    USE_NAME = 2,
    USE_PATH = 3,
    USE_DEPENDENCY = 4,
    USE_AVAILABILITY = 5,
    USE_DICTIONARY = 6,
    USE_HANDLE = 7
};
enum {
    REF_PARENT = 1,
    REF_CHILD = 3,
    REF_FRAMEWORK = 5,
    REF_DEBUG = 7
};
enum {
    DEPENDENCY_STRONG = 1,
    DEPENDENCY_WEAK = 2
};
enum {
    AVAILABILITY_REQUIRED = 1,
    AVAILABILITY_OPTIONAL = 2,
    AVAILABILITY_TRANSITIONAL = 4
};

/*
 * cmc merges the entries that differ only in their names, and that have no `path`. It sorts each
 * group, and then the groups by their first names. In a tie, one with a `path` comes first.
 */
struct group {
    const char *first_name;
    bool has_path;
    size_t position;
};

struct use {
    const struct group *group;
    struct json_value written;
    const char *name;
    const char *path; /* null if it goes to a numbered handle */
    struct fidl_value table;
};

struct uses {
    LIST(struct use) list;
    struct map groups, handles;
    const struct map *child_names;
};

static int compare_uses(const void *left, const void *right)
{
    const struct use *a = left, *b = right;
    if (a->group == b->group)
        return strcmp(a->name, b->name);
    int order = strcmp(a->group->first_name, b->group->first_name);
    if (order)
        return order;
    if (a->group->has_path != b->group->has_path)
        return a->group->has_path ? -1 : 1;
    return a->group->position < b->group->position ? -1 : 1;
}

/* A default that is spelt out counts as a difference. */
static struct group *group_for(struct uses *uses, struct json_value entry)
{
    struct group *group = NEW(struct group, .has_path = json_member(entry, "path").node,
                              .position = uses->list.count);
    if (group->has_path || json_member(entry, "numbered_handle").node)
        return group;
    text_list keys = WORDS("from", "dependency", "availability"), settings = {0};
    FOR_EACH (key, keys) {
        struct json_value value = json_member(entry, *key);
        APPEND(settings, value.node ? json_as_text(value) : "");
    }
    void **slot = map_slot(&uses->groups, bootpkg_text(join(settings, " ")));
    if (!*slot)
        *slot = group;
    return *slot;
}

/* Sets the source and the dictionary. Returns whether the source is a child. */
static bool read_source(struct json_value from, const struct map *child_names,
                        struct fidl_value *fields)
{
    struct bootpkg_span whole = from.node ? json_as_bytes(from) : TEXT("parent"), path = whole,
                        source = span_split(&path, '/');
    struct fidl_value empty_struct = fidl_number(0, sizeof(uint8_t));
    if (source.size < whole.size) {
        if (!span_equal(path, TEXT(".")))
            cml_check_segments(from, path);
        if (path.size > CML_MAX_PATH)
            json_refuse(from, "has a path of over %d bytes", CML_MAX_PATH);
        fields[USE_DICTIONARY] = fidl_string(path);
    }
    if (span_skip(&source, TEXT("#"))) {
        if (!map_get(child_names, source))
            json_refuse(from, "names '%.*s', which is not in 'children'", SPAN(source));
        fields[USE_SOURCE] =
            fidl_union(REF_CHILD, fidl_struct(FIDL_LIST(fidl_string(source), fidl_null())));
        return true;
    }
    if (span_equal(source, TEXT("parent")))
        fields[USE_SOURCE] = fidl_union(REF_PARENT, empty_struct);
    else if (span_equal(whole, TEXT("framework")))
        fields[USE_SOURCE] = fidl_union(REF_FRAMEWORK, empty_struct);
    else if (span_equal(whole, TEXT("debug")))
        fields[USE_SOURCE] = fidl_union(REF_DEBUG, empty_struct);
    else if (span_equal(source, TEXT("self")))
        json_refuse(from, "is 'self', which needs 'capabilities', and so Fuchsia's cmc");
    else
        json_must_be(from,
                     "'parent', 'framework', 'debug', '#CHILD', 'parent/PATH' or '#CHILD/PATH'");
    return false;
}

static struct fidl_value read_dependency(struct json_value dependency, bool is_from_child)
{
    bool is_weak = dependency.node && cml_choice(dependency, WORDS("strong", "weak"));
    if (is_weak && !is_from_child)
        json_refuse(dependency, "can be 'weak' only for a protocol from a child");
    return fidl_number(is_weak ? DEPENDENCY_WEAK : DEPENDENCY_STRONG, sizeof(uint32_t));
}

static struct fidl_value read_availability(struct json_value availability)
{
    static const uint32_t codes[] = {AVAILABILITY_REQUIRED, AVAILABILITY_OPTIONAL,
                                     AVAILABILITY_TRANSITIONAL};
    text_list words = WORDS("required", "optional", "transitional");
    return fidl_number(codes[availability.node ? cml_choice(availability, words) : 0],
                       sizeof(uint32_t));
}

static struct fidl_value read_handle(struct json_value handle, struct map *taken)
{
    if (!handle.node)
        return FIDL_ABSENT;
    uint64_t number = json_as_integer(handle, 0, UINT8_MAX);
    if (!set_add(taken, KEY(number)))
        json_refuse(handle, "is given to two protocols");
    return fidl_number(number, sizeof(uint8_t));
}

static const char *read_path(struct json_value entry, const char *name)
{
    struct json_value path = json_member(entry, "path");
    bool has_handle = json_member(entry, "numbered_handle").node;
    if (!path.node)
        return has_handle ? NULL : text_from("/svc/%s", name);
    if (has_handle)
        json_refuse(path, "cannot go with 'numbered_handle'");
    struct bootpkg_span rest = json_as_bytes(path);
    if (rest.size > CML_MAX_PATH || !span_skip(&rest, TEXT("/")))
        json_refuse(path, "must start with '/', and be at most %d bytes", CML_MAX_PATH);
    cml_check_segments(path, rest);
    if (span_equal(span_split(&rest, '/'), TEXT("pkg")))
        json_refuse(path, "cannot be in /pkg, which holds the component's package");
    return json_as_text(path);
}

static json_list read_names(struct json_value entry)
{
    struct json_value protocol = json_member(entry, "protocol");
    json_list names = {0};
    if (json_is_array(protocol))
        names = json_elements(protocol);
    else if (protocol.node)
        APPEND(names, protocol);
    if (!names.count)
        json_must_be(protocol, "a name, or an array of one or more");
    if (names.count > 1 && json_member(entry, "path").node)
        json_refuse(json_member(entry, "path"), "can go with only one protocol");
    return names;
}

static void add_entry(struct uses *uses, struct json_value entry)
{
    cml_check_keys(
        entry, WORDS("protocol", "from", "path", "availability", "dependency", "numbered_handle"),
        WORDS("service", "directory", "storage", "event_stream", "runner", "config", "dictionary"));
    struct fidl_value fields[USE_HANDLE + 1] = {0};
    bool is_from_child = read_source(json_member(entry, "from"), uses->child_names, fields);
    fields[USE_DEPENDENCY] = read_dependency(json_member(entry, "dependency"), is_from_child);
    fields[USE_AVAILABILITY] = read_availability(json_member(entry, "availability"));

    struct group *group = group_for(uses, entry);
    json_list names = read_names(entry);
    FOR_EACH (element, names) {
        const char *name = cml_name(*element, CML_MAX_CAPABILITY_NAME),
                   *path = read_path(entry, name);
        fields[USE_NAME] = fidl_text(name);
        fields[USE_PATH] = fidl_text(path);
        fields[USE_HANDLE] = read_handle(json_member(entry, "numbered_handle"), &uses->handles);
        if (!group->first_name || strcmp(name, group->first_name) < 0)
            group->first_name = name;
        APPEND(uses->list, (struct use){group, *element, name, path, FIDL_TABLE(fields)});
    }
}

/* No path may be another's, or lie below it. */
static void check_paths(const struct uses *uses)
{
    struct map owners = {0};
    FOR_EACH (use, uses->list) {
        void **owner = use->path ? map_slot(&owners, bootpkg_text(use->path)) : NULL;
        if (owner && !*owner)
            *owner = use;
    }
    FOR_EACH (use, uses->list) {
        for (struct bootpkg_span path = use->path ? bootpkg_text(use->path) : NO_SPAN; path.size;
             path.size = bootpkg_span_past_last(path, '/') - 1) {
            const struct use *owner = map_get(&owners, path);
            if (owner && owner != use)
                json_refuse(use->written, "goes to %s, but line %zu has taken %s", use->path,
                            owner->written.line, owner->path);
        }
    }
}

struct fidl_value cml_uses(struct json_value uses, const struct map *child_names)
{
    struct uses read = {.child_names = child_names};
    json_list entries = json_elements(uses);
    fidl_list variants = {0};
    FOR_EACH (entry, entries)
        add_entry(&read, *entry);
    check_paths(&read);
    SORT(read.list, compare_uses);
    FOR_EACH (use, read.list)
        APPEND(variants, fidl_union(USE_PROTOCOL, use->table));
    return uses.node ? fidl_vector(variants) : FIDL_ABSENT;
}
