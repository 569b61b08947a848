/* The capabilities that a manifest uses. */
#include "resolver/component/manifest.h"

/* Step to the next use of one kind. */
/*@ requires holds_span(headers) && \valid(use); MOVES(cursor); assigns *headers, *use;
    ensures readable(*headers);
    ensures \result ==> headers->size < \old(headers->size) && shares(use->payload, *cursor); */
static bool next_use(struct bootpkg_span *headers, struct bootpkg_fidl *cursor, uint64_t kind,
                     struct bootpkg_fidl_field *use)
{
    /*@ loop invariant readable(cursor->rest) && readable(*headers);
        loop invariant headers->size <= \at(headers->size, Pre);
        loop assigns CURSOR(*cursor), *headers, *use, header; loop variant headers->size; */
    for (struct bootpkg_span header; span_take(headers, FIDL_HEADER_SIZE, &header);) {
        *use = bootpkg_fidl_union(cursor, header);
        if (use->ordinal == kind)
            return true;
    }
    return false;
}

/* A runner may be named by a `use` instead of by the program. */
void bootpkg_decode_used_runner(struct bootpkg_fidl_field *uses, struct bootpkg_span *runner)
{
    struct bootpkg_span headers = elements_in(uses, UINT32_MAX).headers;
    /*@ loop invariant readable(headers) && readable(uses->payload.rest);
        loop assigns CURSOR(uses->payload), headers, use, *runner; loop variant headers.size; */
    for (struct bootpkg_fidl_field use; next_use(&headers, &uses->payload, USE_RUNNER, &use);) {
        if (runner->data)
            continue;
        struct bootpkg_fidl_field name = member_in(&use, USE_SOURCE_NAME);
        *runner = bootpkg_fidl_string_field(&name, MAX_RUNNER);
        bootpkg_fidl_finish(&use.payload);
    }
    bootpkg_fidl_finish(&uses->payload);
}

/*@ requires holds_span(headers) && \valid(protocol); MOVES(cursor); assigns *headers, *protocol;
    ensures readable(*headers); ensures \result ==> headers->size < \old(headers->size); */
static bool next_protocol(struct bootpkg_span *headers, struct bootpkg_fidl *cursor,
                          struct bootpkg_protocol *protocol)
{
    struct bootpkg_fidl_field use;
    *protocol = (struct bootpkg_protocol){0};
    if (!next_use(headers, cursor, USE_PROTOCOL, &use))
        return false;
    struct bootpkg_fidl_table table = table_in(&use);
    /*@ loop assigns *protocol; EACH_FIELD(use.payload); */
    for (struct bootpkg_fidl_field field; bootpkg_fidl_next_field(&use.payload, &table, &field);) {
        if (field.ordinal == USE_SOURCE_NAME)
            protocol->name = bootpkg_fidl_string_field(&field, UINT32_MAX);
        else if (field.ordinal == USE_TARGET_PATH)
            protocol->path = bootpkg_fidl_string_field(&field, UINT32_MAX);
    }
    bootpkg_fidl_require(cursor, protocol->name.data != NULL, "a used protocol has no name");
    bootpkg_fidl_finish(&use.payload);
    return true;
}

/*@ requires readable(manifest) && \valid(protocols) && reportable(error);
    assigns *protocols, *error; */
enum bootpkg_status bootpkg_list_protocols(struct bootpkg_span manifest,
                                           struct bootpkg_protocols *protocols,
                                           struct bootpkg_error *error)
{
    const char *mistake = NULL;
    struct bootpkg_fidl_field uses;
    *protocols = (struct bootpkg_protocols){{0}};
    TRY(bootpkg_manifest_field(manifest, COMPONENT_USES, &mistake, &uses, error));
    if (!uses.ordinal)
        return BOOTPKG_OK;
    struct elements start = elements_in(&uses, UINT32_MAX);
    struct bootpkg_span headers = start.headers;
    /*@ loop invariant readable(headers) && readable(uses.payload.rest);
        loop assigns uses.payload.rest, mistake, headers, protocol; loop variant headers.size; */
    for (struct bootpkg_protocol protocol; next_protocol(&headers, &uses.payload, &protocol);)
        continue;
    bootpkg_fidl_finish(&uses.payload);
    TRY(bootpkg_manifest_status(mistake, error));
    stow_elements(protocols->opaque, start);
    return BOOTPKG_OK;
}

/*@ requires \valid(protocols) && \valid(protocol); assigns *protocols, *protocol; */
bool bootpkg_protocols_next(struct bootpkg_protocols *protocols, struct bootpkg_protocol *protocol)
{
    struct elements elements = stowed_elements(protocols->opaque);
    const char *mistake = NULL;
    struct bootpkg_fidl cursor = {elements.rest, &mistake};
    bool found = next_protocol(&elements.headers, &cursor, protocol);
    stow_elements(protocols->opaque, (struct elements){elements.headers, cursor.rest});
    return found;
}
