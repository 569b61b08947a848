/* Prints what the library makes of VMOs. It is linked with fakes that lack some calls. */
#include "test/support/fixture.h"
#include <stdio.h>
#include <stdlib.h>

static struct bootpkg_error error;

static void report(const char *what, enum bootpkg_status status, size_t size)
{
    if (status == BOOTPKG_OK)
        printf("%s: %zu bytes\n", what, size);
    else
        printf("%s: %s\n", what, error.message);
}

static void read_as_blob(const char *what, zx_handle_t vmo, struct bootpkg_span contents)
{
    static uint64_t workspace[512];
    struct bootpkg_vmo_blob blob = {bootpkg_merkle_root(contents, 0), vmo};
    struct bootpkg_resolver *resolver;
    struct bootpkg_node file;
    struct bootpkg_span bytes = NO_SPAN;
    if (bootpkg_vmos_open(FAKE_VMAR, &blob, 1, NO_SPAN, NULL, workspace, sizeof workspace,
                          &resolver, NULL) != BOOTPKG_OK)
        abort();
    enum bootpkg_status status = bootpkg_lookup_blob(resolver, &blob.root, 0, &file, &error);
    if (status == BOOTPKG_OK)
        status = bootpkg_read(&file, &bytes, &error);
    report(what, status, bytes.size);
    bootpkg_vmos_close(resolver);
}

static void read_a_whole_page(void)
{
    static const uint8_t zeros[PAGE_BYTES];
    struct bootpkg_span page = span_of(zeros, sizeof zeros);
    zx_handle_t vmo = fake_vmo(page);
    read_as_blob("a content size equal to the size", vmo, page);
    fake_fail_call(1);
    read_as_blob("no size", vmo, page);
    fake_set_content_size(vmo, PAGE_BYTES + 1);
    read_as_blob("a content size above the size", vmo, page);
}

int main(void)
{
    static uint64_t workspace[1024];
    struct bootpkg_span image = fixture("small.bootfs"), hello = TEXT("hello world"), bytes;
    struct bootpkg_options options = {.bootfs_vmo = fake_vmo(image)};
    struct bootpkg_resolver *resolver;
    struct bootpkg_package app;
    struct bootpkg_node file;
    zx_handle_t first, second, child;
    if (bootpkg_vmo_open(FAKE_VMAR, image, NULL, 0, &options, workspace, sizeof workspace,
                         &resolver, NULL) != BOOTPKG_OK ||
        bootpkg_resolve_package(resolver, NULL, TEXT("fuchsia-boot:///app"), &app, NULL) !=
            BOOTPKG_OK ||
        bootpkg_lookup(&app.root, TEXT("data/hello"), 0, &file, NULL) != BOOTPKG_OK)
        return 1;
    fake_fail_call(1);
    report("no child", bootpkg_vmo_get(&file, true, &first, &error), 0);
    if (bootpkg_vmo_get(&file, true, &first, NULL) != BOOTPKG_OK ||
        bootpkg_vmo_get(&file, true, &second, NULL) != BOOTPKG_OK ||
        zx_vmo_create_child(first, 0x30, 0, fake_bytes(first).size, &child) != ZX_OK)
        return 1;
    puts(fake_koid(first) == fake_koid(second) ? "shared" : "not shared");
    read_as_blob("our VMO", first, hello);
    read_as_blob("a child", child, hello);
    enum bootpkg_status status = bootpkg_vmo_map(FAKE_VMAR, child, &bytes, &error);
    report("a child, mapped", status, bytes.size);
    bootpkg_vmo_unmap(FAKE_VMAR, bytes);
    fake_set_rights(second, ZX_RIGHT_READ | ZX_RIGHT_MAP);
    read_as_blob("few rights", second, hello);
    read_a_whole_page();
    return fake_mappings() != 0;
}
