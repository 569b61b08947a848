#include "resolver/component/manifest.h"
#include "test/unit/check.h"
#include <openssl/hmac.h>
#include <openssl/sha.h>

static struct bootpkg_component component;

static enum bootpkg_status resolve(const struct bootpkg_resolver *resolver,
                                   const struct bootpkg_package *parent, const char *url)
{
    return bootpkg_resolve(resolver, parent, bootpkg_text(url), &component, &error);
}

TEST_ON_BOTH_STORES(resolver, decodes_a_component)
{
    const char *images[] = {"small.bootfs", "shuffled.bootfs", "pkg_map.bootfs", "zoo.bootfs"};
    for (size_t i = 0; i < COUNT_OF(images); i++) {
        struct bootpkg_span string;
        struct bootpkg_child child;
        ASSERT_OK(
            resolve(open_fixture(store, images[i], BOOTPKG_VERIFY_OPEN), NULL, APP "#meta/app.cm"));
        ASSERT_TEXT(fixture("app.hash"), HASH(&component.package.hash));
        cr_assert_str_eq(component.package.url, APP);
        cr_assert(component.package.is_packaged && component.has_abi_revision &&
                  component.abi_revision == 0x1d71229a01e513ef);
        ASSERT_TEXT(component.runner, "elf");
        ASSERT_TEXT(component.binary, "bin/app");
        ASSERT_TEXT(component.config_path, "meta/app.cvf");
        for (const char **expected = (const char *[]){"-v", "", "\xc3\xa9", NULL}; *expected;
             expected++) {
            cr_assert(bootpkg_strings_next(&component.args, &string));
            ASSERT_TEXT(string, *expected);
        }
        cr_assert(!bootpkg_strings_next(&component.args, &string));
        cr_assert(bootpkg_strings_next(&component.environment, &string) &&
                  span_equal(string, TEXT("A=1")));
        cr_assert(bootpkg_children_next(&component.children, &child) && child.is_eager &&
                  span_equal(child.name, TEXT("near")));
        cr_assert(bootpkg_children_next(&component.children, &child) && !child.is_eager &&
                  span_equal(child.url, TEXT("helper#meta/helper.cm")));
        cr_assert(!bootpkg_children_next(&component.children, &child));
    }
}

TEST_ON_BOTH_STORES(resolver, follows_relative_urls)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "small.bootfs", BOOTPKG_VERIFY_OPEN);
    const struct bootpkg_package app = package_at(resolver, APP), *last = &component.package;
    ASSERT_OK(resolve(resolver, &app, "#meta/near.cm"));
    cr_assert_str_eq(last->url, APP);
    ASSERT_OK(bootpkg_resolve_package(resolver, NULL, bootpkg_text(last->url), &component.package,
                                      &error));
    cr_assert_str_eq(last->url, APP);
    ASSERT_OK(resolve(resolver, last, "helper#meta/helper.cm"));
    ASSERT_OK(resolve(resolver, last, "leaf#meta/leaf.cm"));
    ASSERT_OK(resolve(resolver, last, "#meta/leaf.cm"));
    cr_assert_str_eq(last->url, "leaf");
    ASSERT_TEXT(component.binary, "bin/leaf");
    ASSERT_STATUS(resolve(resolver, &app, "leaf#meta/leaf.cm"), BOOTPKG_PACKAGE_NOT_FOUND);
    ASSERT_STATUS(resolve(resolver, last, "#meta/near.cm"),
                  BOOTPKG_INVALID_URL); /* cleared by now */
    ASSERT_STATUS(resolve(resolver, &app, "other#meta/c.cm"), BOOTPKG_PACKAGE_NOT_FOUND);
    ASSERT_OK(resolve(resolver, &app, "fuchsia-boot:///other#meta/c.cm"));
    ASSERT_STATUS(bootpkg_resolve_package(resolver, NULL, TEXT(APP "#meta/app.cm"),
                                          &component.package, &error),
                  BOOTPKG_INVALID_URL);
    ASSERT_CLEARED(component.package);
    ASSERT_STATUS(
        bootpkg_resolve_package(resolver, NULL, TEXT("fuchsia-boot:///"), &component.package, NULL),
        BOOTPKG_INVALID_URL);
}

TEST_ON_BOTH_STORES(resolver, gives_each_failure_its_status)
{
    static const struct {
        const char *url;
        enum bootpkg_status status;
        const char *message;
    } cases[] = {
        {"app", BOOTPKG_INVALID_URL, "no resource"},
        {"absent#../x", BOOTPKG_INVALID_URL, "segment"},
        {"App#meta/app.cm", BOOTPKG_INVALID_URL, "lower-case"},
        {"absent#meta/c.cm", BOOTPKG_PACKAGE_NOT_FOUND, "'absent'"},
        {"a#meta/c.cm", BOOTPKG_PACKAGE_NOT_FOUND, "'a'"},
        {"helper#meta/helper.cm", BOOTPKG_PACKAGE_NOT_FOUND, "'helper'"},
        {"missing-meta#meta/c.cm", BOOTPKG_BLOB_MISSING, "is missing"},
        {"damaged-meta#meta/c.cm", BOOTPKG_BLOB_DAMAGED, "is damaged"},
        {"short-abi#absent", BOOTPKG_INVALID_ABI_REVISION, "7 bytes"},
        {"app#meta/absent.cm", BOOTPKG_MANIFEST_NOT_FOUND, "meta/absent.cm"},
        {"app#meta", BOOTPKG_MANIFEST_NOT_FOUND, "directory"},
        {"app#data", BOOTPKG_MANIFEST_NOT_FOUND, "directory"},
        {"holes#gone.cm", BOOTPKG_MANIFEST_UNREADABLE, "is missing"},
        {"holes#bad.cm", BOOTPKG_MANIFEST_UNREADABLE, "is damaged"},
        {"cmx#meta/c.cm", BOOTPKG_OBSOLETE_MANIFEST, "obsolete encoding (JSON"},
        {"wire1#meta/c.cm", BOOTPKG_OBSOLETE_MANIFEST, "obsolete encoding (FIDL wire format 1"},
        {"long-header#meta/c.cm", BOOTPKG_OBSOLETE_MANIFEST, "16-byte header"},
        {"no-values#meta/c.cm", BOOTPKG_CONFIG_VALUES_NOT_FOUND, "meta/app.cvf"},
        {"holes#meta/c.cm", BOOTPKG_OK, ""},
        {"app#blob.cm", BOOTPKG_OK, ""},
        {"app#meta%2fnear.cm", BOOTPKG_OK, ""},
    };
    struct bootpkg_resolver *resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char url[100];
        snprintf(url, sizeof url, "fuchsia-boot:///%s", cases[i].url);
        ASSERT_STATUS(resolve(resolver, NULL, url), cases[i].status);
        ASSERT_MESSAGE(cases[i].message);
        if (cases[i].status != BOOTPKG_OK)
            ASSERT_CLEARED(component);
        cr_assert(bootpkg_resolve(resolver, NULL, bootpkg_text(url), &component, NULL) ==
                  cases[i].status);
    }
    ASSERT_STATUS(resolve(resolver, NULL, "#meta/c.cm"), BOOTPKG_INVALID_URL);
    ASSERT_STATUS(resolve(resolver, NULL, "helper#meta/helper.cm"), BOOTPKG_INVALID_URL);
    ASSERT_STATUS(resolve(resolver, NULL, "http://x#y"), BOOTPKG_INVALID_URL);
}

/* Resolves PREFIX-0, PREFIX-1 and so on, and returns how many there are. */
static size_t refuse_series(const struct bootpkg_resolver *resolver, const char *prefix,
                            const char *child, uint32_t resolver_error)
{
    for (size_t i = 0;; i++) {
        char url[100];
        snprintf(url, sizeof url, "fuchsia-boot:///%s-%zu#meta/c.cm", prefix, i);
        enum bootpkg_status status = resolve(resolver, NULL, url);
        if (status == BOOTPKG_PACKAGE_NOT_FOUND)
            return i;
        if (child && status == BOOTPKG_OK)
            status = resolve(resolver, &component.package, child);
        cr_assert(bootpkg_status_to_resolver_error(status) == resolver_error &&
                      status != BOOTPKG_OBSOLETE_MANIFEST,
                  "%s gave %s", url, bootpkg_status_name(status));
    }
}

TEST_ON_BOTH_STORES(resolver, one_bad_package_spoils_no_other)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    for (int round = 0; round < 100; round++) /* failing again uses up no workspace */
        cr_assert(refuse_series(resolver, "bad-far", NULL, 1) == 35);
    cr_assert(refuse_series(resolver, "bad-manifest", NULL, 9) == 22);
    cr_assert(refuse_series(resolver, "bad-list", "leaf#meta/leaf.cm", 1) == 24);
    ASSERT_OK(resolve(resolver, NULL, APP "#meta/app.cm"));
    package_at(resolver, "fuchsia-boot:///unsorted");
}

TEST_ON_BOTH_STORES(resolver, takes_what_older_and_newer_tools_write)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_span bytes;
    ASSERT_OK(resolve(resolver, NULL, "fuchsia-boot:///old#meta/c.cm"));
    cr_assert(!component.has_abi_revision && !component.runner.data &&
              !component.config_values.data);
    ASSERT_OK(resolve(resolver, NULL, "fuchsia-boot:///future#meta/c.cm"));
    ASSERT_TEXT(component.runner, "driver");
    cr_assert(!component.config_path.data && !bootpkg_strings_next(&component.args, &bytes));
    ASSERT_OK(resolve(resolver, NULL, "fuchsia-boot:///odd-list#meta/c.cm"));
    ASSERT_OK(resolve(resolver, &component.package, "leaf#meta/leaf.cm"));
    struct bootpkg_package crlf = package_at(resolver, "fuchsia-boot:///crlf");
    ASSERT_OK(read_path(&crlf.root, "a=b c", &bytes));
    ASSERT_OK(read_path(&crlf.root, "d", &bytes));
    ASSERT_TEXT(bytes, "leaf");
}

TEST_ON_BOTH_STORES(resolver, finds_subpackages_the_same_once_their_list_is_known)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
    struct bootpkg_package wide = package_at(resolver, "fuchsia-boot:///wide"),
                           repeated = package_at(resolver, "fuchsia-boot:///repeated"), found;
    const char *present[] = {"e", "a", "a-b", "a.b", "b", "d", "e"},
               *absent[] = {"0", "a-", "aa", "c", "f"};
    for (size_t i = 0; i < COUNT_OF(present); i++) {
        ASSERT_OK(
            bootpkg_resolve_package(resolver, &wide, bootpkg_text(present[i]), &found, &error));
        ASSERT_OK(bootpkg_resolve_package(resolver, &repeated, TEXT("a"), &found, &error));
    }
    for (size_t i = 0; i < COUNT_OF(absent); i++)
        ASSERT_STATUS(
            bootpkg_resolve_package(resolver, &wide, bootpkg_text(absent[i]), &found, &error),
            BOOTPKG_PACKAGE_NOT_FOUND);
}

Test(resolver, the_encoder_writes_the_published_example)
{
    struct bootpkg_hash digest;
    component = (struct bootpkg_component){.manifest = fixture("example.cm")};
    SHA256(component.manifest.data, component.manifest.size, digest.bytes);
    ASSERT_TEXT(TEXT("98c54c3d616e5b7afa254739fdfc81774ded0316d244176823aaf89f5bb044fb"),
                HASH(&digest));
    ASSERT_OK(bootpkg_manifest_decode(&component, &error));
    ASSERT_TEXT(component.binary, "bin/hi");
    while (component.manifest.size--)
        cr_assert(bootpkg_manifest_decode(&component, NULL) == BOOTPKG_INVALID_MANIFEST);
}

Test(resolver, the_url_policy_gives_the_three_phases)
{
    struct bootpkg_resolver *resolver;
    for (enum bootpkg_urls urls = BOOTPKG_URLS_BOTH; urls <= BOOTPKG_URLS_PACKAGED; urls++) {
        ASSERT_OK(open_on(BOOTFS_STORE, fixture("small.bootfs"),
                          (struct bootpkg_options){.urls = urls, .platform_abi_revision = 7},
                          &resolver, &error));
        ASSERT_STATUS(resolve(resolver, NULL, APP "#meta/app.cm"),
                      urls == BOOTPKG_URLS_UNPACKAGED ? BOOTPKG_URL_FORBIDDEN : BOOTPKG_OK);
        ASSERT_STATUS(resolve(resolver, NULL, "fuchsia-boot://#meta/legacy.cm"),
                      urls == BOOTPKG_URLS_PACKAGED ? BOOTPKG_URL_FORBIDDEN : BOOTPKG_OK);
        if (urls == BOOTPKG_URLS_PACKAGED)
            continue;
        ASSERT_OK(resolve(resolver, &component.package, "#meta/legacy.cm"));
        cr_assert(!component.package.is_packaged && component.has_abi_revision &&
                  component.abi_revision == 7 &&
                  strcmp(component.package.url, "fuchsia-boot://") == 0);
        cr_assert(bootpkg_resolve(resolver, &component.package, TEXT("helper#x"), &component,
                                  NULL) != BOOTPKG_OK);
    }
    ASSERT_STATUS(resolve(open_fixture(VMO_STORE, "small.bootfs", BOOTPKG_VERIFY_OPEN), NULL,
                          "fuchsia-boot:///#meta/legacy.cm"),
                  BOOTPKG_URL_FORBIDDEN);
}

TEST_ON_BOTH_STORES(resolver, a_context_is_an_hmac_and_cannot_be_forged)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "small.bootfs", BOOTPKG_VERIFY_OPEN),
                            *keyless;
    struct bootpkg_package app = package_at(resolver, APP), opened;
    uint8_t context[BOOTPKG_CONTEXT_SIZE], key[64], tag[32];
    cr_assert(bootpkg_context_write(&app, context));
    HMAC(EVP_sha256(), memset(key, 'k', sizeof key), sizeof key, app.hash.bytes, 32, tag, NULL);
    cr_assert(memcmp(context, tag, 32) == 0 && memcmp(context + 32, &app.hash, 32) == 0);
    ASSERT_OK(bootpkg_context_open(resolver, span_of(context, 64), &opened, &error));
    ASSERT_OK(resolve(resolver, &opened, "helper#meta/helper.cm"));
    for (size_t bit = 0; bit < 8 * sizeof context; bit++) {
        context[bit / 8] ^= (uint8_t)(1 << bit % 8);
        ASSERT_STATUS(bootpkg_context_open(resolver, span_of(context, 64), &opened, &error),
                      BOOTPKG_INVALID_CONTEXT);
        context[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    ASSERT_STATUS(bootpkg_context_open(resolver, span_of(context, 63), &opened, &error),
                  BOOTPKG_INVALID_CONTEXT);

    ASSERT_OK(
        open_on(store, fixture("small.bootfs"), (struct bootpkg_options){0}, &keyless, &error));
    ASSERT_STATUS(bootpkg_context_open(keyless, span_of(context, 64), &opened, &error),
                  BOOTPKG_INVALID_CONTEXT);
    app = package_at(keyless, APP);
    cr_assert(!bootpkg_context_write(&app, context) && !bootpkg_context_write(&opened, context));
}
