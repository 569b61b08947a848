/* Opening a resolver, over a BOOTFS in particular. */
#include "resolver/open.h"

struct survey {
    uint32_t entries;
    size_t index_workspace;
};

/* Trusts nothing, and checks nothing: a bad entry is counted, and is refused later. */
/*@ requires \valid(bootfs) && is_bootfs(*bootfs); assigns \nothing; */
static struct survey survey_directory(const struct bootpkg_bootfs *bootfs)
{
    struct survey survey = {0, 0};
    /*@ loop assigns position, survey; loop variant BOOTFS_MAX_ENTRIES + 1 - survey.entries; */
    for (size_t position = 0;
         position < bootfs->directory.size && survey.entries <= BOOTFS_MAX_ENTRIES;) {
        size_t name_size = load32(bootfs->directory, position) - 1u;
        struct bootpkg_span name =
            name_size < sizeof INDEX_LINES_PATH ? bootfs_name(bootfs, (uint32_t)position) : NO_SPAN;
        survey.entries++;
        if (span_equal(name, TEXT(INDEX_LINES_PATH)) || span_equal(name, TEXT(INDEX_JSON_PATH))) {
            size_t size = index_workspace(bootfs_body(bootfs, (uint32_t)position));
            survey.index_workspace = size > survey.index_workspace ? size : survey.index_workspace;
        }
        position += bootfs_entry_size(name_size);
    }
    return survey;
}

static struct survey survey_image(struct bootpkg_span bootfs)
{
    struct bootpkg_bootfs opened;
    return bootpkg_bootfs_open(bootfs, &opened, NULL) == BOOTPKG_OK ? survey_directory(&opened)
                                                                    : (struct survey){0, 0};
}

uint32_t bootpkg_count_entries(struct bootpkg_span bootfs)
{
    return survey_image(bootfs).entries;
}

size_t bootpkg_workspace_size(struct bootpkg_span bootfs)
{
    struct survey survey = survey_image(bootfs);
    size_t for_packages = packages_workspace(survey.entries) + survey.index_workspace;
    return sizeof(struct bootpkg_resolver) +
           bootpkg_bootfs_store_workspace(survey.entries, for_packages);
}

/*@ requires is_input(options); assigns \nothing; */
static bool are_known(const struct bootpkg_options *options)
{
    /*@ loop assigns i; loop variant 8 - i; */
    for (size_t i = 0; i < COUNT_OF(options->reserved); i++)
        if (options->reserved[i])
            return false;
    return (unsigned)options->verify <= BOOTPKG_VERIFY_ALL &&
           (unsigned)options->urls <= BOOTPKG_URLS_PACKAGED;
}

/*@ requires can_open(options, workspace, workspace_size, resolver) && reportable(error);
    assigns ALL_TYPES(CELLS, workspace, workspace_size), *resolver, *error;
    ensures \result == BOOTPKG_OK ==>
        *resolver == workspace && is_created(*resolver) &&
        (*resolver)->workspace.bytes == workspace &&
        (*resolver)->workspace.size <= workspace_size; */
enum bootpkg_status bootpkg_resolver_create(const struct bootpkg_options *options, void *workspace,
                                            size_t workspace_size,
                                            struct bootpkg_resolver **resolver,
                                            struct bootpkg_error *error)
{
    struct bootpkg_resolver *created = workspace;
    if (!workspace || (uintptr_t)workspace % 8 || workspace_size < sizeof *created)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small, or not aligned to 8");
    if (options && !are_known(options))
        return FAIL(error, BOOTPKG_INVALID_OPTIONS,
                    "a policy is unknown, or a reserved option is set");
    /* The memo points into the workspace with 32 bits. */
    *created = (struct bootpkg_resolver){
        .workspace = {workspace, min_size(workspace_size, UINT32_MAX), sizeof *created}};
    if (options)
        created->options = *options;
    *resolver = created;
    return BOOTPKG_OK;
}

/*@ requires is_created(resolver) && readable(bootfs) && reportable(error);
    assigns ALL_TYPES(FREE, &resolver->workspace), resolver->workspace.used, *error;
    assigns resolver->store, resolver->boot, resolver->memo;
    admit ensures \result == BOOTPKG_OK ==> is_attached(resolver); admit exits \false; */
enum bootpkg_status bootpkg_resolver_attach_bootfs(struct bootpkg_resolver *resolver,
                                                   struct bootpkg_span bootfs,
                                                   struct bootpkg_error *error)
{
    struct bootpkg_bootfs opened;
    if (resolver->options.bootfs_vmo && bootfs.size && (uintptr_t)bootfs.data % PAGE_BYTES)
        return FAIL(error, BOOTPKG_INVALID_OPTIONS,
                    "the BOOTFS is not a mapping of bootfs_vmo from its start");
    TRY(bootpkg_bootfs_open(bootfs, &opened, error));
    uint32_t entries = survey_directory(&opened).entries;
    if (entries > BOOTFS_MAX_ENTRIES)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "the BOOTFS has over %d entries",
                    BOOTFS_MAX_ENTRIES);
    TRY(bootpkg_bootfs_store_open(&opened, entries, &resolver->options, &resolver->workspace,
                                  &resolver->store, error));
    resolver->boot = bootpkg_bootfs_store_paths(resolver->store);
    return bootpkg_memo_open(&resolver->memo, entries, entries, &resolver->workspace, error);
}

/*@ OPEN(opened, has_store); requires is_resolver(opened) && \valid(resolver) && reportable(error);
    assigns VERDICTS(store_of(opened)), *resolver, *error;
    ensures \result == BOOTPKG_OK ==> *resolver == opened && has_true_verdicts(store_of(opened)); */
enum bootpkg_status bootpkg_resolver_finish(struct bootpkg_resolver *opened,
                                            struct bootpkg_resolver **resolver,
                                            struct bootpkg_error *error)
{
    enum bootpkg_status status = opened->options.verify == BOOTPKG_VERIFY_ALL
                                     ? bootpkg_store_check_all(opened->store, error)
                                     : BOOTPKG_OK;
    if (status == BOOTPKG_OK)
        *resolver = opened;
    else
        bootpkg_store_close(opened->store);
    return status;
}

/*@ requires is_attached(resolver) && has_index(resolver) && reportable(error);
    assigns VERDICTS(store_of(resolver)), FREE(uint32_t, &resolver->workspace), *error;
    assigns resolver->workspace.used, resolver->index;
    ensures stays_true(resolver); ensures \result == BOOTPKG_OK ==> has_index(resolver); */
enum bootpkg_status bootpkg_resolver_open_bootfs_index(struct bootpkg_resolver *resolver,
                                                       struct bootpkg_error *error)
{
    struct bootpkg_range blobs;
    if (!bootpkg_table_find_directory(boot_table(resolver), TEXT("blob"), 0, &blobs))
        return BOOTPKG_OK;
    uint32_t slot;
    bool is_lines = bootpkg_table_find_file(boot_table(resolver), TEXT(INDEX_LINES_PATH), &slot);
    if (!is_lines && !bootpkg_table_find_file(boot_table(resolver), TEXT(INDEX_JSON_PATH), &slot))
        return FAIL(error, BOOTPKG_MALFORMED,
                    "there are blobs, but no package index: neither " INDEX_LINES_PATH
                    " nor " INDEX_JSON_PATH);
    struct bootpkg_body text;
    TRY(bootpkg_store_prepare(store_of(resolver), slot, USE_AS_DATA, error));
    TRY(bootpkg_store_get(store_of(resolver), slot, USE_AS_DATA, &text, error));
    return bootpkg_index_open(text.bytes, is_lines ? INDEX_LINES : INDEX_JSON, &resolver->workspace,
                              &resolver->index, error);
}

/*@ requires readable(bootfs) && can_open(options, workspace, workspace_size, resolver) &&
        reportable(error);
    assigns ALL_TYPES(CELLS, workspace, workspace_size), *resolver, *error;
    ensures \result == BOOTPKG_OK ==> is_resolver(*resolver); */
enum bootpkg_status bootpkg_open(struct bootpkg_span bootfs, const struct bootpkg_options *options,
                                 void *workspace, size_t workspace_size,
                                 struct bootpkg_resolver **resolver, struct bootpkg_error *error)
{
    struct bootpkg_resolver *opened;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    TRY(bootpkg_resolver_attach_bootfs(opened, bootfs, error));
    TRY(bootpkg_resolver_open_bootfs_index(opened, error));
    return bootpkg_resolver_finish(opened, resolver, error);
}

enum bootpkg_status bootpkg_open_unindexed(struct bootpkg_span bootfs,
                                           const struct bootpkg_options *options, void *workspace,
                                           size_t workspace_size,
                                           struct bootpkg_resolver **resolver,
                                           struct bootpkg_error *error)
{
    struct bootpkg_resolver *opened;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    TRY(bootpkg_resolver_attach_bootfs(opened, bootfs, error));
    return bootpkg_resolver_finish(opened, resolver, error);
}

struct bootpkg_counts bootpkg_get_counts(const struct bootpkg_resolver *resolver)
{
    struct bootpkg_counts counts = bootpkg_store_counts(resolver->store);
    counts.packages_decoded = atomic_load(&resolver->memo.packages_decoded);
    return counts;
}
