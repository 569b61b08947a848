/* CML, and after the divider, its values. The library must read back what they compile to. */
#include "tool/cml/cml.h"
#include "resolver/component/manifest.h"
#include "test/fuzz/command.h"
#include <iconv.h>

#define VALUES_PATH "meta/c.cvf"

static bool is_string(struct json_value written, struct bootpkg_span string)
{
    return json_kind(written) == JSON_STRING && span_equal(written.node->text, string);
}

static bool is_number(struct json_value written, uint64_t number)
{
    return written.node->magnitude == (written.node->is_negative ? -number : number);
}

static void compare_strings(struct json_value written, struct bootpkg_strings strings)
{
    json_list elements = json_elements(written);
    struct bootpkg_span string;
    FOR_EACH (element, elements)
        REQUIRE(bootpkg_strings_next(&strings, &string) && is_string(*element, string));
    REQUIRE(!bootpkg_strings_next(&strings, &string));
}

static void compare_program(struct json_value written, const struct bootpkg_component *component)
{
    struct bootpkg_program program;
    REQUIRE(!written.node || is_string(json_member(written, "runner"), component->runner));
    REQUIRE(bootpkg_list_program(component->manifest, &program, NULL) == BOOTPKG_OK);
    for (struct bootpkg_program_entry entry; bootpkg_program_next(&program, &entry);) {
        struct json_value value = json_member(written, text_of(entry.key));
        if (!value.node || json_kind(value) == JSON_OBJECT)
            continue; /* the key may be several, joined */
        if (entry.is_list)
            compare_strings(value, entry.strings);
        else
            REQUIRE(entry.string.data ? is_string(value, entry.string) : json_is_array(value));
    }
}

static void compare_children(struct json_value written, struct bootpkg_children children)
{
    json_list elements = json_elements(written);
    size_t matches = 0;
    for (struct bootpkg_child child; bootpkg_children_next(&children, &child);) {
        FOR_EACH (element, elements)
            matches += is_string(json_member(*element, "name"), child.name) &&
                       is_string(json_member(*element, "url"), child.url) &&
                       is_string(json_member(*element, "startup"), TEXT("eager")) == child.is_eager;
    }
    REQUIRE(matches == elements.count);
}

static void count_protocols(struct json_value written, struct bootpkg_span manifest)
{
    json_list entries = json_elements(written);
    struct bootpkg_protocols protocols;
    struct bootpkg_protocol protocol;
    REQUIRE(bootpkg_list_protocols(manifest, &protocols, NULL) == BOOTPKG_OK);
    FOR_EACH (entry, entries) {
        struct json_value names = json_member(*entry, "protocol");
        for (size_t count = json_is_array(names) ? json_elements(names).count : 1; count; count--)
            REQUIRE(bootpkg_protocols_next(&protocols, &protocol));
    }
    REQUIRE(!bootpkg_protocols_next(&protocols, &protocol));
}

static void compare_value(struct json_value written, const struct bootpkg_config_field *field)
{
    bool has_strings = field->type == BOOTPKG_CONFIG_STRING;
    if (!field->is_vector) {
        REQUIRE(has_strings ? is_string(written, field->string)
                            : is_number(written, field->number));
    } else if (has_strings) {
        compare_strings(written, field->strings);
    } else {
        json_list elements = json_elements(written);
        REQUIRE(elements.count == field->count);
        for (uint32_t i = 0; i < field->count; i++)
            REQUIRE(is_number(elements.items[i], bootpkg_config_number(field, i)));
    }
}

static void compare_values(struct json_value written, struct bootpkg_span cm,
                           struct bootpkg_span cvf)
{
    struct bootpkg_config config;
    size_t count = 0;
    REQUIRE(bootpkg_config_open(cm, cvf, &config, NULL) == BOOTPKG_OK);
    for (struct bootpkg_config_field field; bootpkg_config_next(&config, &field); count++)
        compare_value(json_member(written, text_of(field.key)), &field);
    REQUIRE(count == json_keys(written).count);
}

static void compile(struct bootpkg_span input)
{
    struct json_value cml = json_parse_strictly(take_to_divider(&input), INPUT_NAME);
    struct bootpkg_component component = {.manifest = cml_compile(cml, INPUT_NAME, VALUES_PATH)};
    REQUIRE(bootpkg_manifest_decode(&component, NULL) == BOOTPKG_OK);
    compare_program(json_member(cml, "program"), &component);
    compare_children(json_member(cml, "children"), component.children);
    count_protocols(json_member(cml, "use"), component.manifest);

    struct json_value config = json_member(cml, "config");
    REQUIRE(span_equal(component.config_path, config.node ? TEXT(VALUES_PATH) : NO_SPAN));
    if (!config.node)
        return;
    struct json_value values = json_parse_strictly(input, INPUT_NAME);
    compare_values(values, component.manifest, cml_compile_values(config, values));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* The C library keeps the locale of bare keys, and the code that reads UTF-16. */
    static iconv_t kept;
    if (!kept) {
        json_parse(TEXT("{é: 0}"), INPUT_NAME);
        kept = iconv_open("UTF-8", "UTF-16LE");
        kept = iconv_open("UTF-8", "UTF-16BE");
    }
    run_as_command(compile, span_of(data, size));
    return 0;
}
