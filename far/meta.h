/* The files that a meta.far holds about its package. */
#ifndef BOOTPKG_FAR_META_H
#define BOOTPKG_FAR_META_H

#include "base/json.h"
#include "base/status.h"
#include "url/name.h"

#define CONTENTS_PATH "meta/contents"
#define PACKAGE_NAME_PATH "meta/package"
#define ABI_REVISION_PATH "meta/fuchsia.abi/abi-revision"
#define SUBPACKAGES_PATH "meta/fuchsia.pkg/subpackages"

/* Read the text of meta/package. Fails with MALFORMED. */
/*@ requires readable(text) && \valid(name) && reportable(error);
    assigns *name, *error; ensures name->size <= MAX_JSON_STRING; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_package_name(struct bootpkg_span text,
                                                          struct bootpkg_json_string *name,
                                                          struct bootpkg_error *error);

/* Reads a subpackage list in the order written. */
struct bootpkg_subpackages {
    struct bootpkg_json json;
    bool is_absent, is_inside, was_found;
};

struct bootpkg_subpackage {
    struct bootpkg_json_string name;
    struct bootpkg_hash hash;
};

/* Text with null data lists none. */
/*@ requires readable(text); assigns \nothing; ensures is_json(\result.json); */
struct bootpkg_subpackages bootpkg_subpackages_read(struct bootpkg_span text);

/* False at the end or at a mistake; finishing tells which, failing with MALFORMED. */
/*@ requires \valid(list) && is_json(list->json) && \valid(entry);
    assigns *list, *entry;
    ensures is_json(list->json);
    ensures \result ==>
        left(list->json) < left(\old(list->json)) && entry->name.size <= MAX_NAME_SIZE; */
bool bootpkg_subpackages_next(struct bootpkg_subpackages *list, struct bootpkg_subpackage *entry);

/*@ requires \valid(list) && is_json(list->json) && reportable(error); assigns *list, *error; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_subpackages_finish(struct bootpkg_subpackages *list,
                                                                struct bootpkg_error *error);

#endif
