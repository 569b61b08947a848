/* From the files and packages of a draft to the entries of one BOOTFS. */
#include "boot/index.h"
#include "tool/check/findings.h"
#include "tool/edit/draft.h"
#include "tool/edit/stale.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"

struct settling {
    struct draft *draft;
    const struct bootpkg_hash *roots; /* of the draft's files */
    struct map files;                 /* from path to the draft_file that won */
    struct map packages;              /* from key to the draft_package that won */
    index_entries index, replaced;
    unsigned forms_met;
};

static const struct bootpkg_hash *root_of(const struct settling *settling,
                                          const struct draft_file *file)
{
    return &settling->roots[file - settling->draft->files.items];
}

static bool has_won(const struct settling *settling, const struct draft_file *file)
{
    return map_get(&settling->files, bootpkg_text(file->path)) == file;
}

static bool is_blob(const struct draft_file *file)
{
    return span_starts_with(bootpkg_text(file->path), TEXT("blob/"));
}

static void check_blob(const struct settling *settling, const struct draft_file *file)
{
    const char *name = file->path + strlen("blob/");
    if (!is_blob(file) || same_text(name, HASH(root_of(settling, file))))
        return;
    if (is_delivery_blob(file->contents.bytes))
        die("%s is a delivery blob, and a BOOTFS needs the plain one", file->origin);
    die("%s: blob %s does not match its bytes, whose Merkle root is %s", file->origin, name,
        HASH(root_of(settling, file)));
}

static void claim_path(struct settling *settling, struct draft_file *file)
{
    void **slot = map_slot(&settling->files, bootpkg_text(file->path));
    const struct draft_file *earlier = *slot;
    if (!file->image)
        check_blob(settling, file);
    if (earlier && !settling->draft->replace &&
        memcmp(root_of(settling, earlier), root_of(settling, file), sizeof *settling->roots) != 0)
        die("'%s' comes from both %s and %s, with different contents; give --replace to take the "
            "later",
            file->path, earlier->origin, file->origin);
    *slot = file;
}

/* A file and a directory of one name are a conflict too. */
static void settle_clashes(struct settling *settling)
{
    FOR_EACH (file, settling->draft->files) {
        for (const char *slash = file->path;
             has_won(settling, file) && (slash = strchr(slash + 1, '/'));) {
            const struct draft_file *other =
                map_get(&settling->files, span_of(file->path, (size_t)(slash - file->path)));
            if (!other)
                continue;
            if (!settling->draft->replace)
                die("'%s' is a file from %s, but a directory for '%s' from %s; give --replace to "
                    "take the later",
                    other->path, other->origin, file->path, file->origin);
            const struct draft_file *earlier = other < file ? other : file;
            *map_slot(&settling->files, bootpkg_text(earlier->path)) = NULL;
        }
    }
}

static void claim_name(struct settling *settling, struct index_entry entry, const char *origin)
{
    void **slot = map_slot(&settling->packages, bootpkg_text(index_key(&entry)));
    struct draft_package *earlier = *slot;
    if (earlier && memcmp(&earlier->entry.hash, &entry.hash, sizeof entry.hash) != 0) {
        if (!settling->draft->replace)
            die("package '%s' comes from both %s and %s, with different contents; give --replace "
                "to take the later",
                index_label(&entry), earlier->origin, origin);
        APPEND(settling->replaced, earlier->entry);
    }
    if (!earlier)
        APPEND(settling->index, entry);
    *slot = NEW(struct draft_package, entry, origin);
}

static void merge_index(struct settling *settling, const struct draft_file *file)
{
    const char *failure;
    index_entries entries =
        without_hidden(parse_index(file->contents.bytes, draft_index_form(file), &failure));
    if (failure)
        die("%s: %s", file->origin, failure);
    FOR_EACH (entry, entries)
        claim_name(settling, *entry, file->origin);
    settling->forms_met |= draft_index_form(file);
}

/* Index files pass through as they are when there is nothing to merge them with. */
static bool must_rewrite_index(const struct draft *draft)
{
    const char *origin = NULL;
    FOR_EACH (file, draft->files) {
        if (!draft_index_form(file))
            continue;
        if (origin && !same_text(origin, file->origin))
            return true;
        origin = file->origin;
    }
    return draft->packages.count || draft->removed_packages.count || draft->index_forms;
}

static int compare_keys(const void *a, const void *b)
{
    const struct index_entry *first = a, *second = b;
    size_t common = bootpkg_span_common(bootpkg_text(first->name), bootpkg_text(second->name));
    int order = (first->name[common] ? first->name[common] : '/') -
                (second->name[common] ? second->name[common] : '/');
    return order ? order : strcmp(first->variant, second->variant);
}

static const char *format_lines(index_entries index)
{
    text_list rows = {0};
    FOR_EACH (entry, index)
        APPEND(rows, text_from("%s=%s\n", index_key(entry), HASH(&entry->hash)));
    return join(rows, "");
}

static const char *format_pkg_map(index_entries index)
{
    text_list rows = {0};
    FOR_EACH (entry, index)
        APPEND(rows, text_from("  \"%s\": \"%s\"", index_label(entry), HASH(&entry->hash)));
    return text_from("{\n%s\n}\n", join(rows, ",\n"));
}

struct bootpkg_span format_index(index_entries index, enum index_form form)
{
    return bootpkg_text(form == INDEX_JSON ? format_pkg_map(index) : format_lines(index));
}

/* An index goes with the last package, unless blobs stay: a resolver then demands one. */
static bool needs_index(const struct settling *settling)
{
    if (settling->index.count)
        return true;
    if (!settling->forms_met)
        return false;
    FOR_EACH (file, settling->draft->files) {
        if (is_blob(file) && has_won(settling, file))
            return true;
    }
    return !settling->draft->removed_packages.count;
}

static unsigned forms_to_write(const struct settling *settling)
{
    if (!needs_index(settling))
        return 0;
    if (settling->draft->index_forms)
        return settling->draft->index_forms;
    return settling->forms_met ? settling->forms_met : INDEX_LINES;
}

static void add_index(const struct settling *settling, bootfs_files *files, enum index_form form)
{
    const char *path = index_path(form);
    struct bootpkg_span text = format_index(settling->index, form);
    FOR_EACH (file, *files) {
        bool is_below = span_starts_with(bootpkg_text(file->path), bootpkg_text(path)) &&
                        file->path[strlen(path)] == '/';
        if (is_below || (form == INDEX_LINES && same_text(file->path, "data")))
            die("'%s' is in the way of the package index, %s", file->path, path);
    }
    APPEND(*files,
           (struct bootfs_file){path, {.bytes = text}, bootpkg_merkle_root(text, hash_backends())});
}

/* The winners of the names that were replaced, removed and given again, or given to replace. */
static index_entries fresh_packages(const struct settling *settling, index_entries dropped)
{
    struct map keys = {0};
    FOR_EACH (entry, dropped)
        set_add(&keys, bootpkg_text(index_key(entry)));
    FOR_EACH (package, settling->draft->packages) {
        if (settling->draft->replace)
            set_add(&keys, bootpkg_text(index_key(&package->entry)));
    }
    index_entries fresh = {0};
    FOR_EACH (entry, settling->index) {
        if (map_get(&keys, bootpkg_text(index_key(entry))))
            APPEND(fresh, *entry);
    }
    return fresh;
}

static void warn_of_old_builds(const struct settling *settling, struct store *store)
{
    index_entries dropped = {0};
    FOR_EACH (entry, settling->replaced)
        APPEND(dropped, *entry);
    FOR_EACH (entry, settling->draft->removed_packages)
        APPEND(dropped, *entry);
    index_entries fresh = fresh_packages(settling, dropped);
    if (!fresh.count)
        return;
    struct catalog catalog = build_catalog(store, settling->index);
    warn_of_stale_subpackages(&catalog, fresh, dropped);
}

/* New packages must be whole. Blobs that only replaced packages used are dropped. */
static void settle_packages(struct settling *settling)
{
    blob_list blobs = {0};
    index_entries added = {0};
    FOR_EACH (file, settling->draft->files) {
        if (is_blob(file) && has_won(settling, file))
            APPEND(blobs, (struct bootpkg_blob){*root_of(settling, file), file->contents.bytes});
    }
    FOR_EACH (package, settling->draft->packages)
        APPEND(added, package->entry);
    struct store *store =
        open_blobs(blobs, (struct bootpkg_options){.verify = BOOTPKG_VERIFY_NONE});
    struct catalog catalog = build_catalog(store, added);
    struct findings findings = {0};
    find_broken_packages(&catalog, &findings);
    if (findings.errors)
        die("a package is not whole with the blobs that its manifest lists: %s",
            describe_finding(&findings.list.items[0]));
    warn_of_old_builds(settling, store);
    if (!settling->replaced.count)
        return;

    struct catalog old = build_catalog(store, settling->replaced),
                   kept = build_catalog(store, settling->index);
    struct map old_blobs = referenced_blobs(&old), kept_blobs = referenced_blobs(&kept);
    FOR_EACH (blob, blobs) {
        struct bootpkg_span name = bootpkg_text(text_from("%s", HASH(&blob->root)));
        if (map_get(&old_blobs, name) && !map_get(&kept_blobs, name))
            *map_slot(&settling->files, bootpkg_text(text_from("blob/%.*s", SPAN(name)))) = NULL;
    }
}

/* Null unless it was hashed as its image was decompressed. */
static const struct bootpkg_hash *root_so_far(const struct draft_file *file)
{
    if (!file->image || !file->image->hashed)
        return NULL;
    return known_root(file->image->hashed, file->contents.bytes);
}

static const struct bootpkg_hash *roots_of_files(const struct draft *draft)
{
    span_list unhashed = {0};
    FOR_EACH (file, draft->files)
        APPEND(unhashed, root_so_far(file) ? NO_SPAN : file->contents.bytes);
    struct bootpkg_hash *roots = hash_blobs(unhashed);
    for (size_t i = 0; i < draft->files.count; i++) {
        const struct bootpkg_hash *known = root_so_far(&draft->files.items[i]);
        if (known)
            roots[i] = *known;
    }
    return roots;
}

bootfs_files settle_bootfs(struct draft *draft)
{
    struct settling settling = {.draft = draft, .roots = roots_of_files(draft)};
    bool rewrites_index = must_rewrite_index(draft);
    FOR_EACH (file, draft->files) {
        if (rewrites_index && draft_index_form(file))
            merge_index(&settling, file);
        else
            claim_path(&settling, file);
    }
    settle_clashes(&settling);
    FOR_EACH (file, draft->files) {
        if (has_won(&settling, file))
            check_blob(&settling, file);
    }
    FOR_EACH (package, draft->packages)
        claim_name(&settling, package->entry, package->origin);
    FOR_EACH (entry, settling.index) {
        struct draft_package *winner =
            *map_slot(&settling.packages, bootpkg_text(index_key(entry)));
        *entry = winner->entry;
    }
    SORT(settling.index, compare_keys);
    settle_packages(&settling);

    bootfs_files files = {0};
    FOR_EACH (file, draft->files) {
        if (has_won(&settling, file)) {
            APPEND(files,
                   (struct bootfs_file){file->path, file->contents, *root_of(&settling, file)});
            drop_pages(file->contents);
        }
    }
    unsigned forms = forms_to_write(&settling);
    for (enum index_form form = INDEX_LINES; form <= INDEX_JSON; form++)
        if (forms & form)
            add_index(&settling, &files, form);
    return files;
}
