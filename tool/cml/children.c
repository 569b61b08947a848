#include "tool/cml/rules.h"
#include "tool/cml/sections.h"

enum {
    CHILD_NAME = 1,
    CHILD_URL = 2,
    CHILD_STARTUP = 3,
    CHILD_ON_TERMINATE = 5
};

struct child {
    const char *name;
    struct fidl_value table;
};

static int compare_children(const void *a, const void *b)
{
    return strcmp(((const struct child *)a)->name, ((const struct child *)b)->name);
}

static struct child read_child(struct json_value child)
{
    cml_check_keys(child, WORDS("name", "url", "startup", "on_terminate"), WORDS("environment"));
    const char *name = cml_name(json_member(child, "name"), CML_MAX_CHILD_NAME);
    struct json_value startup = json_member(child, "startup"),
                      on_terminate = json_member(child, "on_terminate");
    size_t startup_mode = startup.is_written ? cml_choice(startup, WORDS("lazy", "eager")) : 0;
    struct fidl_value fields[CHILD_ON_TERMINATE + 1] = {
        [CHILD_NAME] = fidl_text(name),
        [CHILD_URL] = fidl_text(cml_url(json_member(child, "url"))),
        [CHILD_STARTUP] = fidl_number(startup_mode, sizeof(uint32_t)),
    };
    if (on_terminate.node)
        fields[CHILD_ON_TERMINATE] =
            fidl_number(cml_choice(on_terminate, WORDS("none", "reboot")), sizeof(uint32_t));
    return (struct child){name, FIDL_TABLE(fields)};
}

struct fidl_value cml_children(struct json_value children, struct map *names)
{
    json_list elements = json_elements(children);
    LIST(struct child) sorted = {0};
    fidl_list tables = {0};
    FOR_EACH (element, elements) {
        struct child child = read_child(*element);
        if (!set_add(names, bootpkg_text(child.name)))
            json_refuse(json_member(*element, "name"), "repeats the name '%s'", child.name);
        APPEND(sorted, child);
    }
    SORT(sorted, compare_children);
    FOR_EACH (child, sorted)
        APPEND(tables, child->table);
    return children.node ? fidl_vector(tables) : FIDL_ABSENT;
}
