#include "tool/check/driver.h"
#include "base/dictionary.h"
#include "tool/image/store.h"

/* fuchsia.component.decl */
enum {
    FILE_HEADER_SIZE = 8,
    COMPONENT_PROGRAM = 1,
    PROGRAM_INFO = 2
};

typedef LIST(struct dictionary) dictionary_list;

/* What driver manager's loader lets a driver host have, and the old host's own libdriver.so. */
static const char *const host_libraries[] = {
    "ld.so.1",
    "libasync-default.so",
    "libbackend_fuchsia_globals.so",
    "libc++.so.2",
    "libc++abi.so.1",
    "libclang_rt.asan.so",
    "libclang_rt.hwasan.so",
    "libcrypto.so",
    "libdriver.so",
    "libdriver_runtime.so",
    "libfdio.so",
    "libssl.so",
    "libsvc.so",
    "libsyslog.so",
    "libtee-client-api.so",
    "libtrace-engine.so",
    "libunwind.so.1",
    "libvfs_internal.so",
    "libvfs_rust.so",
};

/* How names start in the driver interfaces, and in the most used parts of the C and C++ runtimes.
 */
static const char *const host_symbols[] = {
    "device_",       "driver_",   "fdf_",  "async_", "fdio_",   "fx_log",   "trace_",
    "load_firmware", "__",        "_Z",    "mem",    "str",     "malloc",   "calloc",
    "realloc",       "free",      "abort", "printf", "fprintf", "snprintf", "vprintf",
    "vfprintf",      "vsnprintf", "puts",  "mtx_",   "cnd_",    "thrd_",    "pthread_",
};

bool host_brings_library(struct bootpkg_span name)
{
    for (size_t i = 0; i < COUNT_OF(host_libraries); i++)
        if (span_equal(name, bootpkg_text(host_libraries[i])))
            return true;
    return span_starts_with(name, TEXT("libstd-"));
}

bool host_brings_symbol(struct bootpkg_span name)
{
    size_t i = 0;
    while (i < COUNT_OF(host_symbols) && !span_starts_with(name, bootpkg_text(host_symbols[i])))
        i++;
    return i < COUNT_OF(host_symbols);
}

/* A field of the table that is another's payload. What is absent has only absent fields. */
static struct bootpkg_fidl_field field_in(struct bootpkg_fidl_field table, uint64_t ordinal)
{
    return table.ordinal ? member_in(&table, ordinal) : table;
}

/* The headers of a value's strings or dictionaries. */
static struct bootpkg_span elements_of(struct bootpkg_fidl_field *value)
{
    if (!value->ordinal)
        return NO_SPAN;
    return bootpkg_fidl_vector(&value->payload, bootpkg_fidl_header(value), FIDL_HEADER_SIZE,
                               MAX_ELEMENTS);
}

/* Its ordinal is 0 if the key is absent, or has another kind of value. */
static struct bootpkg_fidl_field value_of(struct dictionary dictionary, const char *wanted,
                                          enum dictionary_value kind)
{
    struct bootpkg_span key;
    for (struct bootpkg_fidl_field value; bootpkg_dictionary_next(&dictionary, &key, &value);)
        if (value.ordinal == kind && span_equal(key, bootpkg_text(wanted)))
            return value;
    return (struct bootpkg_fidl_field){0};
}

static struct bootpkg_span string_of(struct dictionary dictionary, const char *key)
{
    struct bootpkg_fidl_field value = value_of(dictionary, key, VALUE_STRING);
    return value.ordinal ? bootpkg_fidl_string_field(&value, MAX_VALUE_STRING) : NO_SPAN;
}

static span_list strings_of(struct dictionary dictionary, const char *key)
{
    span_list list = {0};
    struct bootpkg_fidl_field value = value_of(dictionary, key, VALUE_STRINGS);
    for (struct bootpkg_span headers = elements_of(&value), header;
         span_take(&headers, FIDL_HEADER_SIZE, &header);)
        APPEND(list, bootpkg_fidl_string(&value.payload, header, MAX_VALUE_STRING));
    return list;
}

/* <bootpkg/manifest.h> passes over values of this kind. */
static dictionary_list dictionaries_of(struct dictionary dictionary, const char *key)
{
    dictionary_list list = {0};
    struct bootpkg_fidl_field value = value_of(dictionary, key, VALUE_DICTIONARIES);
    for (struct bootpkg_span headers = elements_of(&value), header;
         span_take(&headers, FIDL_HEADER_SIZE, &header);)
        APPEND(list, bootpkg_dictionary_open(
                         bootpkg_fidl_find_field(&value.payload, header, DICTIONARY_ENTRIES)));
    return list;
}

static enum bootpkg_status read_module(struct dictionary dictionary, struct named_code *module,
                                       struct bootpkg_error *error)
{
    module->symbols = strings_of(dictionary, "symbols");
    dictionary_list overrides = dictionaries_of(dictionary, "loader_overrides");
    FOR_EACH (each, overrides) {
        struct loader_override override = {string_of(*each, "from"), string_of(*each, "to")};
        if (!override.name.data || !override.path.data)
            return FAIL(error, BOOTPKG_INVALID_MANIFEST,
                        "one of the driver's loader_overrides lacks 'from' or 'to'");
        APPEND(module->overrides, override);
    }
    if (!module->path.data)
        return FAIL(error, BOOTPKG_INVALID_MANIFEST, "one of the driver's modules names no file");
    return BOOTPKG_OK;
}

static enum bootpkg_status read_keys(struct dictionary keys, struct driver *driver,
                                     struct bootpkg_error *error)
{
    const struct named_code compat = {"driver's 'compat' file", .path = string_of(keys, "compat")};
    bool is_compat_a_module = false;
    driver->bind = string_of(keys, "bind");
    dictionary_list modules = dictionaries_of(keys, "modules");
    FOR_EACH (each, modules) {
        struct named_code module = {"driver's module", .path = string_of(*each, "module_name")};
        if (span_equal(module.path, TEXT("#program.compat"))) {
            module = compat;
            is_compat_a_module = true;
        }
        TRY(read_module(*each, &module, error));
        APPEND(driver->modules, module);
    }
    if (compat.path.data && !is_compat_a_module)
        APPEND(driver->modules, compat);
    return BOOTPKG_OK;
}

enum bootpkg_status read_driver(struct bootpkg_span manifest, struct driver *driver,
                                struct bootpkg_error *error)
{
    const char *mistake = NULL;
    struct bootpkg_fidl_field top = {1,
                                     .payload = {span_after(manifest, FILE_HEADER_SIZE), &mistake}};
    struct bootpkg_fidl_field info = field_in(field_in(top, COMPONENT_PROGRAM), PROGRAM_INFO);
    *driver = (struct driver){0};
    struct dictionary keys = bootpkg_dictionary_open(field_in(info, DICTIONARY_ENTRIES));
    enum bootpkg_status status = read_keys(keys, driver, error);
    return mistake ? FAIL(error, BOOTPKG_INVALID_MANIFEST, "the driver's keys: %s", mistake)
                   : status;
}

bool is_driver_without_code(const struct bootpkg_component *component)
{
    struct driver driver;
    if (read_driver(component->manifest, &driver, NULL) != BOOTPKG_OK || driver.bind.data)
        return false;
    return span_equal(read_below(&component->package.root, component->binary, NULL),
                      component->manifest);
}
