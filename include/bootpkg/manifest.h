/*
 * More of what a compiled manifest says: its program's keys, the protocols that it uses, and its
 * config. These calls need no resolver, only the bytes in a component's `manifest` and
 * `config_values`, which the results borrow from.
 *
 * The call that starts a list checks all of it, so stepping cannot fail. Copy a position to walk
 * its list more than once.
 */
#ifndef BOOTPKG_MANIFEST_H
#define BOOTPKG_MANIFEST_H

#include <bootpkg/base.h>
#include <bootpkg/resolver.h>

BOOTPKG_BEGIN_API

/* A position among the keys of a manifest's `program`. */
struct bootpkg_program {
    uint64_t opaque[4];
};

/* If the value is neither a string nor a list of strings, only `key` is set. */
struct bootpkg_program_entry {
    struct bootpkg_span key; /* nested keys are joined by dots, as in "lifecycle.stop_event" */
    struct bootpkg_span string;
    bool is_list;
    struct bootpkg_strings strings;
    uint64_t reserved[4];
};

/*
 * Start to list what the program gives its runner, in the order written. A manifest with no program
 * lists nothing.
 *
 * Fails with INVALID_MANIFEST or OBSOLETE_MANIFEST.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_list_program(struct bootpkg_span manifest,
                                                          struct bootpkg_program *program,
                                                          struct bootpkg_error *error);

/* Step to the next key; false after the last. */
BOOTPKG_MUST_USE bool bootpkg_program_next(struct bootpkg_program *program,
                                           struct bootpkg_program_entry *entry);

/* A position among the protocols that a manifest uses. */
struct bootpkg_protocols {
    uint64_t opaque[4];
};

struct bootpkg_protocol {
    struct bootpkg_span name; /* such as "fuchsia.pkg.PackageResolver" */
    struct bootpkg_span path; /* where the program looks for it; absent if it has no such place */
    uint64_t reserved[4];
};

/*
 * Start to list the used protocols, in the order written. This does not say that any is offered.
 *
 * Fails with INVALID_MANIFEST or OBSOLETE_MANIFEST.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_list_protocols(struct bootpkg_span manifest,
                                                            struct bootpkg_protocols *protocols,
                                                            struct bootpkg_error *error);

/* Step to the next protocol; false after the last. */
BOOTPKG_MUST_USE bool bootpkg_protocols_next(struct bootpkg_protocols *protocols,
                                             struct bootpkg_protocol *protocol);

/* The values are those of fuchsia.component.decl.ConfigTypeLayout. */
enum bootpkg_config_type {
    BOOTPKG_CONFIG_BOOL = 1,
    BOOTPKG_CONFIG_UINT8 = 2,
    BOOTPKG_CONFIG_UINT16 = 3,
    BOOTPKG_CONFIG_UINT32 = 4,
    BOOTPKG_CONFIG_UINT64 = 5,
    BOOTPKG_CONFIG_INT8 = 6,
    BOOTPKG_CONFIG_INT16 = 7,
    BOOTPKG_CONFIG_INT32 = 8,
    BOOTPKG_CONFIG_INT64 = 9,
    BOOTPKG_CONFIG_STRING = 10,
};

/* A component's config, and a position among its fields. */
struct bootpkg_config {
    struct bootpkg_span checksum; /* the schema's 32 bytes; absent if there is no schema */
    uint64_t opaque[10];
};

struct bootpkg_config_field {
    struct bootpkg_span key;
    enum bootpkg_config_type type; /* of the value, or of a vector's elements */
    bool is_vector;
    uint32_t max_size;  /* the schema's bound on a string, or on each of a vector's; else 0 */
    uint32_t max_count; /* and on a vector; else 0 */

    /* A single value. A bool is 0 or 1. Cast a signed number to int64_t. */
    uint64_t number;
    struct bootpkg_span string;

    /* A vector: walk its strings, or get its numbers from bootpkg_config_number(). */
    uint32_t count;
    struct bootpkg_strings strings;

    uint64_t reserved[4];
    uint64_t opaque[2];
};

/*
 * Check config values against a manifest's schema: the two checksums, the number of values, and the
 * type and bounds of each. A manifest with no schema has no fields. The values are the package's
 * own: what a parent or a capability would put in their place is not applied.
 *
 * Fails with:
 *   INVALID_MANIFEST, OBSOLETE_MANIFEST
 *   UNSUPPORTED               the schema takes all its values from capabilities
 *   CONFIG_VALUES_NOT_FOUND   the schema names a file, and `values` is absent
 *   MALFORMED                 the schema or the values are invalid, or do not fit each other
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_config_open(struct bootpkg_span manifest,
                                                         struct bootpkg_span values,
                                                         struct bootpkg_config *config,
                                                         struct bootpkg_error *error);

/* Step to the next field, in the schema's order; false after the last. */
BOOTPKG_MUST_USE bool bootpkg_config_next(struct bootpkg_config *config,
                                          struct bootpkg_config_field *field);

/* Find a field among those that have not been stepped over; false if none has this key. */
BOOTPKG_MUST_USE bool bootpkg_config_find(const struct bootpkg_config *config,
                                          struct bootpkg_span key,
                                          struct bootpkg_config_field *field);

/* An element of a vector of bools or numbers, in the form of `number`; 0 if there is no such one.
 */
uint64_t bootpkg_config_number(const struct bootpkg_config_field *field, uint32_t index);

BOOTPKG_END_API

#endif
