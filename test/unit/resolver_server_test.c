#include "test/unit/wire.h"
#include <openssl/hmac.h>

#define RESOLVE CALL("fuchsia.component.resolution/Resolver.Resolve")
#define RESOLVE_IN CALL("fuchsia.component.resolution/Resolver.ResolveWithContext")
#define PACKAGE CALL("fuchsia.pkg/PackageResolver.Resolve")
#define PACKAGE_IN CALL("fuchsia.pkg/PackageResolver.ResolveWithContext")
#define GET_HASH CALL("fuchsia.pkg/PackageResolver.GetHash")
#define EMPTY_MANIFEST "0001020000000000 q0 P"

static struct bootpkg_connection components, packages;
static struct bootpkg_package app, helper;

static void connect_to(enum store store)
{
    struct bootpkg_resolver *resolver = open_fixture(store, "small.bootfs", BOOTPKG_VERIFY_OPEN);
    bootpkg_connect_component_resolver(&components, resolver);
    bootpkg_connect_package_resolver(&packages, resolver);
    app = package_at(resolver, APP);
    ASSERT_OK(bootpkg_resolve_package(resolver, &app, TEXT("helper"), &helper, &error));
}

/* In hex, by OpenSSL. */
static const char *context_of(const struct bootpkg_package *package, char key_byte)
{
    struct bootpkg_hash tag;
    char key[64];
    HMAC(EVP_sha256(), memset(key, key_byte, sizeof key), sizeof key, package->hash.bytes, 32,
         tag.bytes, NULL);
    return layout("%s%s", HASH(&tag), HASH(&package->hash));
}

static const char *url_alone(const char *url)
{
    return layout("q%zx P '%s'", strlen(url), url);
}

static const char *with_context(const char *url, const char *context, const char *handle)
{
    return layout("q%zx P q%zx P %s '%s' %s", strlen(url), strlen(context) / 2, handle, url,
                  context);
}

static void expect_directory_of(const struct bootpkg_package *package)
{
    struct bootpkg_connection directory = reply.new_connection, file;
    cr_assert(reply.new_channel && reply.keep_new_channel &&
              open_path(&directory, "meta", 2, &file) == 0);
    expect_call(&file, CALL("fuchsia.io/File.Read"), "q40",
                layout("q1 q50 q40 P '%s'", HASH(&package->hash)));
}

TEST_ON_BOTH_STORES(component_resolver, resolves_a_component_and_its_subpackage)
{
    connect_to(store);
    send_message(&components, layout(RESOLVE "%s", url_alone(APP "#meta/near.cm")), 0);
    expect_reply(layout(RESOLVE "q1 18010000 01000000 q6 P q0 q38 48000000 01000000 q0 q50 q8"
                                " q1 q28 q18 P " EMPTY_MANIFEST
                                " q2 P q28 ffffffff 01000100 q13 P '" APP "'"
                                " q40 P %s q1d71229a01e513ef",
                        context_of(&app, 'k')));
    cr_assert(reply.handle_count == 1);
    expect_directory_of(&app);

    send_message(
        &components,
        layout(RESOLVE_IN "%s", with_context("helper#meta/helper.cm", context_of(&app, 'k'), "")),
        0);
    expect_reply(layout(RESOLVE_IN "q1 08010000 01000000 q6 P q0 q38 38000000 01000000 q0 q50 q8"
                                   " q1 q28 q18 P " EMPTY_MANIFEST
                                   " q2 P q18 ffffffff 01000100 q6 P 'helper'"
                                   " q40 P %s q1d71229a01e513ef",
                        context_of(&helper, 'k')));
    expect_directory_of(&helper);
}

TEST_ON_BOTH_STORES(component_resolver, sends_large_files_as_vmos)
{
    struct bootpkg_span manifest, values;
    const char *request = layout(RESOLVE "%s", url_alone(APP "#meta/big.cm"));
    connect_to(store);
    ASSERT_OK(read_path(&app.root, "meta/big.cm", &manifest));
    ASSERT_OK(read_path(&app.root, "data/big.cvf", &values));
    send_message(&components, request, 0);
    expect_reply(layout(
        RESOLVE
        "q1 20010000 03000000 q6 P q0 20000000 01000000 48000000 01000000 20000000 01000000 q50 q8"
        " q2 10000000 01000000" HANDLE "q%zx"
        " q2 P q28 ffffffff 01000100 q13 P '" APP "'"
        " q2 10000000 01000000" HANDLE "q1388"
        " q40 P %s q1d71229a01e513ef",
        manifest.size, context_of(&app, 'k')));
    cr_assert(reply.handle_count == 3 && span_equal(fake_bytes(reply.handles[0]), manifest) &&
              span_equal(fake_bytes(reply.handles[2]), values));

    size_t before = fake_open_handles();
    for (unsigned call = 1; call <= 5; call++) {
        if (store == VMO_STORE && call == 3)
            continue; /* if a VMO will not tell its size, a child is made in place of a duplicate */
        fake_fail_call(call);
        expect_call(&components, RESOLVE, url_alone(APP "#meta/big.cm"), ERROR("01000000"));
        cr_assert(fake_open_handles() == before);
    }
}

Test(component_resolver, an_unpackaged_component_has_no_context)
{
    connect_to(BOOTFS_STORE);
    send_message(&components, layout(RESOLVE "%s", url_alone("fuchsia-boot:///#meta/legacy.cm")),
                 0);
    cr_assert(load64(span_of(reply.bytes, reply.size), 32) == 3);
    struct bootpkg_connection boot = reply.new_connection, file;
    cr_assert(open_path(&boot, "data/bootfs_packages", 2, &file) == 0);
}

TEST_ON_BOTH_STORES(component_resolver, fails_with_upstreams_codes)
{
    connect_to(store);
    expect_call(&components, RESOLVE, url_alone("fuchsia-boot:///absent#c.cm"), ERROR("06000000"));
    expect_call(&components, RESOLVE, url_alone(APP "#c.cm"), ERROR("05000000"));
    expect_call(&components, RESOLVE, url_alone(APP "#data/hello"), ERROR("09000000"));
    for (const char **url =
             (const char *[]){APP, "helper#meta/helper.cm", "#meta/near.cm", "", NULL};
         *url; url++)
        expect_call(&components, RESOLVE, url_alone(*url), ERROR("03000000"));
    expect_call(&components, RESOLVE_IN,
                with_context("helper#meta/helper.cm", context_of(&app, 'x'), ""),
                ERROR("03000000"));
    expect_call(&components, RESOLVE_IN,
                with_context(APP "#meta/near.cm", context_of(&app, 'k'), ""), ERROR("03000000"));
    expect_malformed(components, layout(RESOLVE "q824 P '%02084d'", 0), 0);
    expect_malformed(components, PACKAGE "q0 P" HANDLE, 1);
}

TEST_ON_BOTH_STORES(package_resolver, serves_a_package_and_its_subpackage)
{
    connect_to(store);
    send_message(&packages, PACKAGE "q13 P" HANDLE "'" APP "'", 1);
    expect_reply(layout(PACKAGE "q1 q50 q40 P %s", context_of(&app, 'k')));
    expect_directory_of(&app);
    send_message(&packages,
                 layout(PACKAGE_IN "%s", with_context("helper", context_of(&app, 'k'), HANDLE)), 1);
    expect_reply(layout(PACKAGE_IN "q1 q50 q40 P %s", context_of(&helper, 'k')));
    expect_directory_of(&helper);
    expect_call(&packages, GET_HASH, url_alone(APP),
                layout("q1 q20 %.*s", SPAN(fixture("app.hash"))));
}

TEST_ON_BOTH_STORES(package_resolver, fails_with_upstreams_codes_and_closes_the_directory)
{
    connect_to(store);
    const char *cases[][3] = {
        {"helper", context_of(&app, 'x'), "0b"}, {"helper", "", "0b"},
        {APP, context_of(&app, 'k'), "0b"},      {"other", context_of(&app, 'k'), "05"},
        {APP "#meta/app.cm", "", "0a"},          {APP "/0", "", "0a"},
    };
    size_t before = fake_open_handles();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        send_message(&packages,
                     layout(PACKAGE_IN "%s", with_context(cases[i][0], cases[i][1], HANDLE)), 1);
        expect_reply(layout(PACKAGE_IN ERROR("%s000000"), cases[i][2]));
        cr_assert(!reply.new_channel && fake_open_handles() == before);
    }
    expect_call(&packages, GET_HASH, url_alone("fuchsia-boot:///absent"), ERROR("e7ffffff"));
    expect_call(&packages, GET_HASH, url_alone("helper"), ERROR("f6ffffff"));
    expect_malformed(packages, FLEXIBLE_CALL("fuchsia.pkg/PackageResolver.Unknown"), 0);
    expect_malformed(packages, PACKAGE "q1 P" HANDLE, 1);
    expect_malformed(packages, GET_HASH "q1 P", 0);
}

Test(resolver_server, says_why_a_url_does_not_suit_the_method)
{
    connect_to(BOOTFS_STORE);
    const struct {
        struct bootpkg_connection *connection;
        const char *header, *arguments, *error, *message;
    } cases[] = {
        {&components, RESOLVE, url_alone(APP "/0#a"), ERROR("03000000"), "no variant"},
        {&components, RESOLVE, url_alone("helper#a"), ERROR("03000000"), "needs an absolute URL"},
        {&components, RESOLVE_IN, with_context("#a", context_of(&app, 'k'), ""), ERROR("03000000"),
         "needs an absolute URL"},
        {&packages, GET_HASH, url_alone("helper"), ERROR("f6ffffff"), "needs an absolute URL"},
        {&packages, GET_HASH, url_alone(APP "#a"), ERROR("f6ffffff"), "cannot have a resource"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_call(cases[i].connection, cases[i].header, cases[i].arguments, cases[i].error);
        cr_assert(reply.status == BOOTPKG_INVALID_URL &&
                      strstr(reply.error.message, cases[i].message),
                  "case %zu: %s", i, reply.error.message);
    }
}
