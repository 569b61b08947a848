/* A manifest's program keys, used protocols and config. */
#include "resolver/component/manifest.h"
#include "test/unit/wire.h"

static struct bootpkg_config config;
static struct bootpkg_config_field field;

static struct bootpkg_component component_at(const char *url)
{
    struct bootpkg_component component;
    ASSERT_OK(bootpkg_resolve(open_fixture(BOOTFS_STORE, "zoo.bootfs", BOOTPKG_VERIFY_OPEN), NULL,
                              bootpkg_text(url), &component, &error));
    return component;
}

static enum bootpkg_status open_config(struct bootpkg_span both)
{
    size_t size =
        (size_t)((const uint8_t *)memmem(both.data, both.size, "||||||||", 8) - both.data);
    return bootpkg_config_open(copy_of(span_first(both, size)), span_after(both, size + 8), &config,
                               &error);
}

Test(manifest, lists_program_keys_and_used_protocols)
{
    struct bootpkg_span manifest = component_at(APP "#meta/app.cm").manifest, string;
    struct bootpkg_program program;
    struct bootpkg_program_entry entry;
    ASSERT_OK(bootpkg_list_program(manifest, &program, &error));
    cr_assert(bootpkg_program_next(&program, &entry) && entry.is_list && !entry.string.data &&
              bootpkg_strings_next(&entry.strings, &string));
    ASSERT_TEXT(entry.key, "args");
    ASSERT_TEXT(string, "-v");
    cr_assert(bootpkg_program_next(&program, &entry) && !entry.is_list);
    ASSERT_TEXT(entry.key, "binary");
    ASSERT_TEXT(entry.string, "bin/app");
    cr_assert(bootpkg_program_next(&program, &entry) && !bootpkg_program_next(&program, &entry));

    struct bootpkg_protocols protocols;
    struct bootpkg_protocol protocol;
    ASSERT_OK(bootpkg_list_protocols(manifest, &protocols, &error));
    cr_assert(bootpkg_protocols_next(&protocols, &protocol));
    ASSERT_TEXT(protocol.name, "fuchsia.pkg.PackageResolver");
    ASSERT_TEXT(protocol.path, "/svc/fuchsia.pkg.PackageResolver");
    cr_assert(!bootpkg_protocols_next(&protocols, &protocol));

    manifest = component_at("fuchsia-boot:///future#meta/c.cm").manifest;
    ASSERT_OK(bootpkg_list_program(manifest, &program, &error));
    for (int i = 0; i < 2; i++)
        cr_assert(bootpkg_program_next(&program, &entry) && !entry.is_list && !entry.string.data);
    ASSERT_OK(bootpkg_list_protocols(manifest, &protocols, &error));
    cr_assert(!bootpkg_protocols_next(&protocols, &protocol));
}

Test(manifest, an_absent_list_is_empty_and_a_bad_one_is_refused)
{
    const struct {
        struct bootpkg_span manifest;
        enum bootpkg_status status;
    } cases[] = {
        {component_at(APP "#meta/near.cm").manifest, BOOTPKG_OK},
        {component_at("fuchsia-boot:///bad-lists#meta/c.cm").manifest, BOOTPKG_INVALID_MANIFEST},
        {span_first(fixture("example.cm"), 300), BOOTPKG_INVALID_MANIFEST},
        {NO_SPAN, BOOTPKG_INVALID_MANIFEST},
        {TEXT("{}"), BOOTPKG_OBSOLETE_MANIFEST},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bootpkg_program program;
        struct bootpkg_protocols protocols;
        ASSERT_STATUS(bootpkg_list_program(cases[i].manifest, &program, &error), cases[i].status);
        ASSERT_STATUS(bootpkg_list_protocols(cases[i].manifest, &protocols, &error),
                      cases[i].status);
        cr_assert(!bootpkg_program_next(&program, &(struct bootpkg_program_entry){0}) &&
                  !bootpkg_protocols_next(&protocols, &(struct bootpkg_protocol){0}));
    }
}

Test(manifest, tells_the_headers_apart)
{
    static const struct {
        const char *bytes;
        enum bootpkg_status status;
    } cases[] = {
        {"0001020000000000", BOOTPKG_OK},
        {"0001000000000000", BOOTPKG_OBSOLETE_MANIFEST},
        {"0000000002000001 q0", BOOTPKG_OBSOLETE_MANIFEST},
        {"0001020000000002", BOOTPKG_INVALID_MANIFEST},
        {"0700000002000001 q0", BOOTPKG_INVALID_MANIFEST},
        {"'x{}'", BOOTPKG_INVALID_MANIFEST},
    };
    struct bootpkg_span body;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ASSERT_STATUS(bootpkg_persisted_body(bytes_of(cases[i].bytes), &body, &error),
                      cases[i].status);
}

Test(manifest, the_elf_runners_keys_are_left_out_if_of_other_types)
{
    struct bootpkg_component component = {.manifest = fixture("other-runner.cm")};
    ASSERT_OK(bootpkg_manifest_decode(&component, &error));
    cr_assert(!component.binary.data);
    ASSERT_CLEARED(component.args);
    ASSERT_CLEARED(component.environment);
}

Test(config, gives_every_type_in_the_schemas_order)
{
    static const uint64_t extremes[] = {1,        UINT8_MAX, UINT16_MAX, UINT32_MAX, UINT64_MAX,
                                        INT8_MIN, INT16_MIN, INT32_MIN,  INT64_MIN};
    struct bootpkg_span string;
    ASSERT_OK(open_config(fixture("every_type.config")));
    ASSERT_TEXT(config.checksum, "cccccccccccccccccccccccccccccccc");
    for (unsigned type = BOOTPKG_CONFIG_BOOL; type < BOOTPKG_CONFIG_STRING; type++) {
        cr_assert(bootpkg_config_next(&config, &field) && field.type == type && !field.is_vector &&
                  field.number == extremes[type - 1] && !field.max_count && !field.max_size);
        ASSERT_TEXT(field.key, layout("one%u", type));
        cr_assert(bootpkg_config_next(&config, &field) && field.type == type && field.is_vector &&
                  field.count == 3 && field.max_count == 4);
        const uint64_t elements[] = {0, extremes[type - 1], 1, 0};
        for (uint32_t i = 0; i < COUNT_OF(elements); i++)
            cr_assert(bootpkg_config_number(&field, i) == elements[i]);
    }
    cr_assert(bootpkg_config_next(&config, &field) && field.max_size == 3 && !field.is_vector);
    ASSERT_TEXT(field.string, "abc");
    cr_assert(bootpkg_config_next(&config, &field) && field.type == BOOTPKG_CONFIG_STRING &&
              field.count == 2 && field.max_count == 2 && field.max_size == 5 &&
              bootpkg_config_number(&field, 0) == 0);
    cr_assert(bootpkg_strings_next(&field.strings, &string) && string.size == 0 &&
              bootpkg_strings_next(&field.strings, &string));
    ASSERT_TEXT(string, "hello");
    cr_assert(!bootpkg_config_next(&config, &field));
}

Test(config, finds_by_key)
{
    struct bootpkg_component app = component_at(APP "#meta/app.cm");
    ASSERT_OK(bootpkg_config_open(app.manifest, app.config_values, &config, &error));
    cr_assert(bootpkg_config_find(&config, TEXT("verbose"), &field) && field.number == 1);
    cr_assert(bootpkg_config_find(&config, TEXT("count"), &field) && field.number == 7);
    cr_assert(!bootpkg_config_find(&config, TEXT("coun"), &field));
    ASSERT_CLEARED(field);
}

Test(config, says_why_there_are_no_values)
{
    struct bootpkg_component big = component_at(APP "#meta/big.cm");
    ASSERT_OK(bootpkg_config_open(fixture("example.cm"), NO_SPAN, &config, &error));
    cr_assert(!config.checksum.data && !bootpkg_config_next(&config, &field));
    ASSERT_STATUS(bootpkg_config_open(big.manifest, NO_SPAN, &config, &error),
                  BOOTPKG_CONFIG_VALUES_NOT_FOUND);
    ASSERT_STATUS(bootpkg_config_open(big.manifest, big.config_values, &config, &error),
                  BOOTPKG_MALFORMED);
    ASSERT_STATUS(bootpkg_config_open(component_at("fuchsia-boot:///future#meta/c.cm").manifest,
                                      NO_SPAN, &config, &error),
                  BOOTPKG_UNSUPPORTED);
}

/* Each file starts with a line of what the message must hold. */
Test(config, refuses_what_does_not_fit_the_schema)
{
    int count = 0;
    for (struct bootpkg_span file;
         (file = read_whole_file(layout("build/fixtures/bad-%d.config", count))).data; count++) {
        struct bootpkg_span cause = span_split(&file, '\n');
        ASSERT_STATUS(open_config(file), BOOTPKG_MALFORMED);
        ASSERT_MESSAGE("config values meta/c.cvf: ");
        ASSERT_MESSAGE(layout("%.*s", SPAN(cause)));
        ASSERT_CLEARED(config);
    }
    cr_assert(count == 19);
}

Test(config, checks_the_schema_and_the_checksums)
{
    static const struct {
        const char *name;
        enum bootpkg_status status;
        const char *message;
    } cases[] = {
        {"mutable", BOOTPKG_OK, ""},
        {"unknown-checksum", BOOTPKG_MALFORMED, "a checksum is missing"},
        {"short-checksum", BOOTPKG_MALFORMED, "a checksum is missing"},
        {"unknown-constraint", BOOTPKG_MALFORMED, "has no bound"},
        {"old-values", BOOTPKG_MALFORMED, "wire format 1"},
        {"old-manifest", BOOTPKG_OBSOLETE_MANIFEST, "wire format 1"},
        {"unknown-source", BOOTPKG_INVALID_MANIFEST, "no known source"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ASSERT_STATUS(open_config(fixture(layout("%s.config", cases[i].name))), cases[i].status);
        ASSERT_MESSAGE(cases[i].message);
    }
}
