/*
 * Does one operation inside measured(), for callgrind to count: operations OPERATION IMAGE.bootfs
 * It prints how many things the operation handled, and the size of the workspace.
 */
#include "test/support/fixture.h"
#include <stdio.h>
#include <stdlib.h>

#define ROOT "fuchsia-boot:///root"
#define MUST(call) ((call) == BOOTPKG_OK ? (void)0 : abort())

enum {
    MOST_NAMES = 10000
};

static struct bootpkg_span bootfs, names[MOST_NAMES];
static struct bootpkg_options options = {.verify = BOOTPKG_VERIFY_NONE};
static struct bootpkg_resolver *resolver;
static struct bootpkg_component component;
static struct bootpkg_package package;
static void *workspace;
static size_t workspace_size, count;

static void open_image(void)
{
    MUST(bootpkg_open(bootfs, &options, workspace, workspace_size, &resolver, NULL));
}

static void resolve_root(void)
{
    MUST(bootpkg_resolve(resolver, NULL, TEXT(ROOT "#meta/root.cm"), &component, NULL));
}

static void list_root(void)
{
    struct bootpkg_listing listing;
    struct bootpkg_entry entry;
    bootpkg_list(&package.root, &listing);
    for (count = 0; count < MOST_NAMES && bootpkg_list_next(&listing, &entry);
         count += !entry.is_directory)
        names[count] = entry.name;
}

static void look_up_each(void)
{
    struct bootpkg_node file;
    for (size_t i = 0; i < count; i++)
        MUST(bootpkg_lookup(&package.root, names[i], 0, &file, NULL));
}

static void start_lazily(void)
{
    open_image();
    resolve_root();
}

static void start_everything(void)
{
    struct bootpkg_component resolved;
    start_lazily();
    for (struct bootpkg_child child; bootpkg_children_next(&component.children, &child);)
        MUST(bootpkg_resolve(resolver, &component.package, child.url, &resolved, NULL));
}

void measured(void (*operation)(void));
__attribute__((noinline)) void measured(void (*operation)(void))
{
    operation();
    __asm__ volatile(""); /* no tail call, so that callgrind sees the return */
}

int main(int argc, char **argv)
{
    if (argc != 3 || !(bootfs = read_whole_file(argv[2])).data)
        return 2;
    workspace = malloc(workspace_size = bootpkg_workspace_size(bootfs));
    for (struct bootpkg_bootfs_entry entry = {0}; next_bootfs_entry(bootfs, &entry);)
        count++;
    open_image();
    if (strcmp(argv[1], "open") == 0) {
        measured(open_image);
    } else if (strcmp(argv[1], "resolve") == 0) {
        measured(resolve_root);
    } else if (strcmp(argv[1], "lazy") == 0 || strcmp(argv[1], "everything") == 0) {
        options = (struct bootpkg_options){.backends = bootpkg_cpu_backends()};
        measured(argv[1][0] == 'l' ? start_lazily : start_everything);
        count = bootpkg_get_counts(resolver).bytes_hashed;
    } else {
        MUST(bootpkg_resolve_package(resolver, NULL, TEXT(ROOT), &package, NULL));
        list_root();
        measured(strcmp(argv[1], "list") == 0 ? list_root : look_up_each);
    }
    printf("%zu %zu\n", count, workspace_size);
    return 0;
}
