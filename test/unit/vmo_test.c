/* Files as VMOs: moved files, sharing, padding and rights. */
#include "boot/vmo.h"
#include "test/unit/images.h"
#include "test/unit/wire.h"
#include <stdlib.h>

static struct bootpkg_span image;
static struct bootpkg_options options;
static struct bootpkg_resolver *resolver;
static zx_handle_t vmo;

static void load_image(const char *name)
{
    image = fixture(name);
    options = (struct bootpkg_options){.bootfs_vmo = fake_vmo(image)};
}

/* As userboot does it: the image is left with zeros, and the new VMO can be written. */
static struct bootpkg_moved_file move_out(const char *name)
{
    struct bootpkg_span body = bootfs_file(image, bootpkg_text(name));
    size_t pages = round_up(body.size, PAGE_BYTES);
    zx_handle_t moved = fake_vmo(span_first(copy_of(span_of(body.data, pages)), body.size));
    memset((void *)body.data, 0, pages);
    fake_set_rights(moved, 0xd0ff);
    return (struct bootpkg_moved_file){(uint64_t)(body.data - image.data), moved};
}

static enum bootpkg_status open_with(const struct bootpkg_moved_file *moved, size_t count)
{
    size_t size = bootpkg_vmo_workspace_size(image, count);
    return bootpkg_vmo_open(FAKE_VMAR, image, moved, count, &options, malloc(size), size, &resolver,
                            &error);
}

static enum bootpkg_status get_code(struct bootpkg_node directory, const char *path)
{
    struct bootpkg_node file;
    ASSERT_OK(bootpkg_lookup(&directory, bootpkg_text(path), 0, &file, &error));
    return bootpkg_vmo_get(&file, true, &vmo, &error);
}

static void ask_for_memory(const char *path, const char *flags)
{
    struct bootpkg_package app = package_at(resolver, APP);
    struct bootpkg_connection root, file;
    bootpkg_connect_directory(&root, &app.root);
    cr_assert(open_path(&root, path, strncmp(path, "meta", 4) == 0 ? 2 : 0xa, &file) == 0);
    send_message(&file, layout(CALL("fuchsia.io/File.GetBackingMemory") "%s", flags), 0);
}

Test(moved, every_name_of_a_moved_body_is_served_from_its_vmo)
{
    load_image("small.bootfs");
    const char *meta_far = layout("blob/%.*s", SPAN(fixture("app.hash")));
    struct bootpkg_moved_file moved[] = {
        move_out("bin/app"), move_out("data/bootfs_packages"), move_out(meta_far), {0, 0}};
    struct bootpkg_span bytes;
    moved[3] = move_out("bin/app");
    options.verify = BOOTPKG_VERIFY_ALL;
    ASSERT_STATUS(open_with(moved + 1, 2), BOOTPKG_BLOB_DAMAGED);
    cr_assert(!resolver && fake_mappings() == 0);

    ASSERT_OK(open_with(moved, COUNT_OF(moved)));
    struct bootpkg_node roots[] = {package_at(resolver, APP).root, boot_of(resolver)};
    for (size_t i = 0; i < COUNT_OF(roots); i++) {
        ASSERT_OK(read_path(&roots[i], "bin/app", &bytes));
        cr_assert(bytes.data == fake_bytes(moved[0].vmo).data && bytes.size == 24000);
        ASSERT_OK(get_code(roots[i], "bin/app"));
        cr_assert(fake_koid(vmo) == fake_koid(moved[0].vmo) && fake_rights(vmo) == 0xc077);
    }
    ask_for_memory("meta/package", "q1");
    ASSERT_TEXT(fake_bytes(reply.handles[0]), "{\"name\":\"app\",\"version\":\"0\"}");
    cr_assert(fake_parent_koid(reply.handles[0]) == fake_koid(moved[2].vmo));
    bootpkg_vmos_close(resolver);
    cr_assert(fake_mappings() == 0);
}

Test(moved, a_larger_vmo_is_cut_to_the_entrys_size)
{
    load_image("small.bootfs");
    struct bootpkg_moved_file moved = move_out("bin/app");
    moved.vmo = fake_vmo(span_of(fake_bytes(moved.vmo).data, 6 * PAGE_BYTES));
    ASSERT_OK(open_with(&moved, 1));
    ASSERT_OK(get_code(boot_of(resolver), "bin/app"));
    cr_assert(fake_bytes(vmo).size == 24000 && fake_parent_koid(vmo) == fake_koid(moved.vmo));
}

Test(moved, a_vmo_with_a_page_past_its_stream_is_not_handed_out_whole)
{
    load_image("small.bootfs");
    struct bootpkg_moved_file moved = move_out("bin/app");
    fake_add_page(moved.vmo);
    ASSERT_OK(open_with(&moved, 1));
    ASSERT_OK(get_code(boot_of(resolver), "bin/app"));
    cr_assert(fake_parent_koid(vmo) == fake_koid(moved.vmo));
}

Test(moved, what_cannot_be_right_is_refused_by_name)
{
    load_image("small.bootfs");
    struct bootpkg_moved_file moved[] = {move_out("top"), move_out("bin/app")};
    const uint64_t good = moved[1].offset;
    const uint64_t bad[] = {0, good + 1, good + PAGE_BYTES, good + (1ull << 44), image.size};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        moved[1].offset = bad[i];
        ASSERT_STATUS(open_with(moved, 2), BOOTPKG_INVALID_OPTIONS);
        ASSERT_MESSAGE(layout("offset 0x%lx,", bad[i]));
    }
    ASSERT_STATUS(open_with((struct bootpkg_moved_file[]){moved[1], moved[0]}, 2),
                  BOOTPKG_INVALID_OPTIONS);
    moved[1] = (struct bootpkg_moved_file){good, moved[0].vmo};
    ASSERT_STATUS(open_with(moved, 2), BOOTPKG_TRUNCATED);
    ASSERT_MESSAGE("'bin/app' has 24000 bytes, but its VMO has only 1");
    fake_set_rights(moved[1].vmo, ZX_RIGHT_READ);
    ASSERT_STATUS(open_with(moved + 1, 1), BOOTPKG_SYSTEM_ERROR);
    ASSERT_MESSAGE("'bin/app': cannot map a VMO: the VMO's handle lacks ZX_RIGHT_MAP");

    size_t size = bootpkg_workspace_size(image) - 1024;
    ASSERT_STATUS(bootpkg_vmo_open(FAKE_VMAR, image, NULL, 0, &options, malloc(size), size,
                                   &resolver, &error),
                  BOOTPKG_NO_WORKSPACE);
    cr_assert(!resolver && fake_mappings() == 0);
}

Test(sharing, a_file_has_one_child_and_private_clones_descend_from_it)
{
    load_image("small.bootfs");
    ASSERT_OK(open_with(NULL, 0));
    ASSERT_OK(get_code(boot_of(resolver), "bin/app"));
    uint64_t shared = fake_koid(vmo);
    cr_assert(fake_parent_koid(vmo) == fake_koid(options.bootfs_vmo));
    ask_for_memory("bin/app", "q1");
    cr_assert(fake_koid(reply.handles[0]) == shared && fake_rights(reply.handles[0]) == 0xc067);
    ask_for_memory("bin/app", "q10005");
    cr_assert(fake_parent_koid(reply.handles[0]) == shared &&
              fake_rights(reply.handles[0]) == 0xc0f7);

    /* An empty file starts where the next does, and a meta.far holds several. */
    const char *paths[] = {"data/empty", "data/hello", "meta/package", "meta/contents", "meta"};
    struct bootpkg_package app = package_at(resolver, APP);
    struct bootpkg_span bytes;
    for (size_t i = 0; i < 2 * COUNT_OF(paths); i++) {
        ask_for_memory(paths[i % COUNT_OF(paths)], "q1");
        ASSERT_OK(read_path(&app.root, paths[i % COUNT_OF(paths)], &bytes));
        cr_assert(span_equal(fake_bytes(reply.handles[0]), bytes));
    }
}

Test(sharing, the_cache_is_bounded_and_closing_empties_it)
{
    load_image("libs.bootfs");
    size_t before = fake_open_handles();
    ASSERT_OK(open_with(NULL, 0));
    struct bootpkg_node root = package_at(resolver, LIBS).root;
    for (unsigned call = 1; call <= 2; call++) {
        fake_fail_call(call);
        ASSERT_STATUS(get_code(root, "data/0"), BOOTPKG_SYSTEM_ERROR);
    }
    for (int i = 0; i < 200; i++) {
        ASSERT_OK(get_code(root, layout("data/%d", i % 100)));
        ASSERT_TEXT(fake_bytes(vmo), layout("data/%d", i % 100));
        zx_handle_close(vmo);
    }
    cr_assert(fake_open_handles() == before + 64);
    bootpkg_vmos_close(resolver);
    cr_assert(fake_open_handles() == before);
}

TEST_ON_BOTH_STORES(sharing, other_resolvers_keep_no_handle)
{
    struct bootpkg_node root =
        package_at(open_fixture(store, "small.bootfs", BOOTPKG_VERIFY_OPEN), APP).root;
    size_t before = fake_open_handles();
    ASSERT_OK(get_code(root, "bin/app"));
    bool is_duplicate = fake_parent_koid(vmo) == 0;
    cr_assert(fake_open_handles() == before + 1 && is_duplicate == (store == VMO_STORE));
}

TEST_ON_BOTH_STORES(padding, code_is_refused_if_its_last_page_holds_more)
{
    for (enum bootpkg_verify policy = 0; policy <= BOOTPKG_VERIFY_META; policy++) {
        resolver = open_fixture(store, "libs.bootfs", policy);
        struct bootpkg_node root = package_at(resolver, LIBS).root;
        struct bootpkg_span bytes;
        enum bootpkg_status expected =
            policy == BOOTPKG_VERIFY_OPEN ? BOOTPKG_BLOB_DAMAGED : BOOTPKG_OK;
        ASSERT_STATUS(get_code(root, "lib/padded.so"), expected);
        ASSERT_OK(read_path(&root, "lib/padded.so", &bytes));
        if (store == BOOTFS_STORE) {
            ASSERT_STATUS(get_code(boot_of(resolver), "lib/padded.so"), expected);
            ASSERT_OK(get_code(boot_of(resolver), "lib/plain.so"));
        }
    }
}

Test(padding, is_checked_even_if_every_blob_has_passed)
{
    load_image("small.bootfs");
    struct bootpkg_span program = bootfs_file(image, TEXT("bin/app"));
    ((uint8_t *)program.data)[program.size] = 1;
    options.verify = BOOTPKG_VERIFY_ALL;
    ASSERT_OK(open_with(NULL, 0));
    ASSERT_STATUS(get_code(boot_of(resolver), "bin/app"), BOOTPKG_BLOB_DAMAGED);
}

Test(rights, only_those_that_are_needed_are_asked_for)
{
    load_image("small.bootfs");
    struct bootpkg_moved_file moved = move_out("bin/app");
    const zx_rights_t least = ZX_RIGHT_DUPLICATE | ZX_RIGHT_READ | ZX_RIGHT_EXECUTE;
    fake_set_rights(options.bootfs_vmo, least);
    fake_set_rights(moved.vmo, least | ZX_RIGHT_MAP);
    ASSERT_OK(open_with(&moved, 1));
    ASSERT_OK(get_code(boot_of(resolver), "bin/x"));
    cr_assert(fake_rights(vmo) == (least | ZX_RIGHT_GET_PROPERTY));
    ASSERT_OK(get_code(boot_of(resolver), "bin/app"));
    cr_assert(fake_rights(vmo) == (least | ZX_RIGHT_MAP | ZX_RIGHT_GET_PROPERTY));
}

Test(rights, one_that_is_missing_is_named_on_every_path)
{
    load_image("libs.bootfs");
    ASSERT_OK(open_with(NULL, 0));
    struct bootpkg_node boot = boot_of(resolver);
    struct bootpkg_connection connection;
    fake_set_rights(options.bootfs_vmo, 0xd0ef);
    ASSERT_STATUS(get_code(boot, "lib/link.so"), BOOTPKG_SYSTEM_ERROR);
    ASSERT_MESSAGE("lacks ZX_RIGHT_EXECUTE");
    bootpkg_connect_loader(&connection, &boot);
    send_message(&connection, CALL("fuchsia.ldsvc/Loader.LoadObject") "q7 P 'link.so'", 0);
    cr_assert_str_eq(reply.error.message,
                     "lib/link.so: cannot make a VMO: the VMO's handle lacks ZX_RIGHT_EXECUTE");

    fake_set_rights(options.bootfs_vmo, 0xd0ef & ~ZX_RIGHT_TRANSFER);
    ask_for_memory("bin/app", "q1");
    expect_reply(CALL("fuchsia.io/File.GetBackingMemory") ERROR("e2ffffff"));
    cr_assert(reply.status == BOOTPKG_SYSTEM_ERROR && strstr(reply.error.message, "_TRANSFER"));

    fake_set_rights(options.bootfs_vmo, 0xd0ef & ~ZX_RIGHT_DUPLICATE);
    bootpkg_connect_component_resolver(&connection, resolver);
    expect_call(&connection, CALL("fuchsia.component.resolution/Resolver.Resolve"),
                "q1f P '" APP "#meta/big.cm'", ERROR("01000000"));
    cr_assert(reply.status == BOOTPKG_SYSTEM_ERROR && strstr(reply.error.message, "_DUPLICATE"));
}

Test(vmos, a_files_vmo_is_verified_first_and_is_a_copy_only_if_it_must_be)
{
    resolver = open_fixture(BOOTFS_STORE, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_package holes = package_at(resolver, "fuchsia-boot:///holes");
    struct bootpkg_node file;
    ASSERT_OK(bootpkg_lookup(&holes.root, TEXT("bad.cm"), 0, &file, &error));
    ASSERT_STATUS(bootpkg_vmo_get(&file, false, &vmo, &error), BOOTPKG_BLOB_DAMAGED);
    ASSERT_OK(bootpkg_lookup(&holes.root, TEXT("meta/c.cm"), 0, &file, &error));
    ASSERT_STATUS(bootpkg_vmo_get(&file, true, &vmo, &error), BOOTPKG_ACCESS_DENIED);

    ASSERT_OK(open_on(BOOTFS_STORE, fixture("small.bootfs"), (struct bootpkg_options){0}, &resolver,
                      &error));
    struct bootpkg_package app = package_at(resolver, APP);
    ASSERT_OK(bootpkg_lookup(&app.root, TEXT("data/hello"), 0, &file, &error));
    ASSERT_STATUS(bootpkg_vmo_get(&file, true, &vmo, &error), BOOTPKG_SYSTEM_ERROR);
    ASSERT_OK(bootpkg_vmo_get(&file, false, &vmo, &error));
    ASSERT_TEXT(fake_bytes(vmo), "hello world");
    cr_assert(fake_rights(vmo) == 0xc067);
}

Test(vmos, a_failed_mapping_is_reported_and_can_be_tried_again)
{
    struct bootpkg_package app;
    struct bootpkg_span bytes;
    for (unsigned call = 1; call <= 2; call++) {
        resolver = open_fixture(VMO_STORE, "small.bootfs",
                                call == 1 ? BOOTPKG_VERIFY_NONE : BOOTPKG_VERIFY_OPEN);
        fake_fail_call(call);
        ASSERT_STATUS(bootpkg_resolve_package(resolver, NULL, TEXT(APP), &app, &error),
                      BOOTPKG_SYSTEM_ERROR);
        ASSERT_MESSAGE("cannot map a VMO: Zircon status -1");
    }
    app = package_at(resolver, APP);
    fake_fail_call(1);
    ASSERT_STATUS(read_path(&app.root, "data/empty", &bytes), BOOTPKG_SYSTEM_ERROR);
    ASSERT_OK(read_path(&app.root, "data/empty", &bytes));
    cr_assert(bytes.data && bytes.size == 0);
    struct bootpkg_vmo_blob blob = {blob_of(TEXT("x")).root, fake_vmo(TEXT("x"))};
    fake_set_rights(blob.vmo, ZX_RIGHT_READ);
    ASSERT_STATUS(bootpkg_vmos_open(FAKE_VMAR, &blob, 1, NO_SPAN,
                                    &(struct bootpkg_options){.verify = BOOTPKG_VERIFY_ALL},
                                    malloc(4096), 4096, &resolver, &error),
                  BOOTPKG_SYSTEM_ERROR);
}

Test(vmos, a_pagers_vmo_can_be_mapped)
{
    vmo = fake_vmo(TEXT("paged"));
    fake_give_pager(vmo);
    ASSERT_OK(bootpkg_vmo_map(FAKE_VMAR, vmo, &image, &error));
    ASSERT_TEXT(image, "paged");
}

Test(vmos, what_the_kernel_will_not_tell_is_not_known)
{
    vmo = fake_vmo(TEXT("hello"));
    cr_assert(bootpkg_vmo_has_size(vmo, 5));
    fake_fail_call(1);
    cr_assert(!bootpkg_vmo_has_size(vmo, 5));
    cr_assert(bootpkg_handle_rights(0) == ~(zx_rights_t)0);
}

static struct bootpkg_vmo_blob contested;

static struct bootpkg_span read_contested(void)
{
    struct bootpkg_node file;
    struct bootpkg_span bytes = NO_SPAN;
    ASSERT_OK(bootpkg_lookup_blob(resolver, &contested.root, 0, &file, &error));
    return bootpkg_read(&file, &bytes, NULL) == BOOTPKG_OK ? bytes : TEXT("refused");
}

static void shrink_it_and_read_first(void)
{
    fake_resize(contested.vmo, strlen("sound"));
    cr_assert(!span_equal(read_contested(), TEXT("sound and more")));
}

Test(vmo, the_loser_of_a_race_to_map_a_blob_cannot_change_its_size)
{
    contested =
        (struct bootpkg_vmo_blob){blob_of(TEXT("sound")).root, fake_vmo(TEXT("sound and more"))};
    ASSERT_OK(bootpkg_vmos_open(FAKE_VMAR, &contested, 1, NO_SPAN, NULL, malloc(4096), 4096,
                                &resolver, &error));
    fake_before_next_map(shrink_it_and_read_first);
    struct bootpkg_span bytes = read_contested();
    ASSERT_TEXT(bytes, "refused");
    cr_assert(fake_mappings() == 1);
}
