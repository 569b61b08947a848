#include "tool/edit/removal.h"
#include "tool/support/report.h"
#include "tool/support/wording.h"
#include <bootpkg/merkle.h>
#include <fnmatch.h>
#include <locale.h>

struct removal {
    struct draft *draft;
    text_list names;
    index_entries kept, removed;
    struct catalog kept_catalog;
    struct map needed; /* the paths of the indexes and blobs that the kept packages need */
    struct map doomed; /* paths */
};

static bool is_named(const struct index_entry *entry, const char *name)
{
    return same_text(name, entry->name) || same_text(name, index_key(entry));
}

/* Note on which side an entry falls. Returns whether it stays. */
static bool keep_unless_named(struct removal *removal, struct index_entry entry)
{
    FOR_EACH (name, removal->names) {
        if (is_named(&entry, *name)) {
            APPEND(removal->removed, entry);
            return false;
        }
    }
    APPEND(removal->kept, entry);
    return true;
}

static void filter_index(struct removal *removal, struct draft_file *file, enum index_form form)
{
    const char *failure;
    index_entries entries = parse_index(file->contents.bytes, form, &failure), kept = {0};
    if (failure && removal->names.count)
        die("%s: %s", file->origin, failure);
    if (failure)
        return; /* to a pattern, it is a file like any other */
    FOR_EACH (entry, entries) {
        if (keep_unless_named(removal, *entry))
            APPEND(kept, *entry);
    }
    if (kept.count)
        set_add(&removal->needed, bootpkg_text(file->path));
    if (kept.count < entries.count)
        file->contents = (struct input){.bytes = format_index(kept, form)};
}

static void filter_packages(struct removal *removal)
{
    struct draft *draft = removal->draft;
    FOR_EACH (file, draft->files) {
        if (draft_index_form(file))
            filter_index(removal, file, draft_index_form(file));
    }
    size_t kept = 0;
    FOR_EACH (package, draft->packages) {
        if (keep_unless_named(removal, package->entry))
            draft->packages.items[kept++] = *package;
    }
    draft->packages.count = kept;
}

/* Blobs are taken by name: a damaged one may be the very reason to remove its package. */
static struct store *open_draft_blobs(const struct draft *draft)
{
    blob_list blobs = {0};
    struct map seen = {0};
    FOR_EACH (file, draft->files) {
        struct bootpkg_span name = bootpkg_text(file->path);
        struct bootpkg_blob blob = {.bytes = file->contents.bytes};
        if (!span_skip(&name, TEXT("blob/")) || !bootpkg_hash_parse(name, &blob.root))
            continue;
        if (set_add(&seen, KEY(blob.root)))
            APPEND(blobs, blob);
    }
    return open_blobs(blobs, (struct bootpkg_options){.verify = BOOTPKG_VERIFY_NONE});
}

/* Entries of one name, from two inputs or two indexes, must not hide each other here. */
static struct catalog catalog_of_all(struct store *store, index_entries entries)
{
    index_entries distinct = {0};
    FOR_EACH (entry, entries)
        APPEND(distinct,
               (struct index_entry){text_from("%s", HASH(&entry->hash)), "0", entry->hash});
    return build_catalog(store, distinct);
}

static void mark_blobs(struct removal *removal)
{
    struct store *store = open_draft_blobs(removal->draft);
    struct catalog kept = catalog_of_all(store, removal->kept),
                   removed = catalog_of_all(store, removal->removed);
    struct map still_used = referenced_blobs(&kept), once_used = referenced_blobs(&removed);
    FOR_EACH (file, removal->draft->files) {
        struct bootpkg_span path = bootpkg_text(file->path), root = path;
        if (!span_skip(&root, TEXT("blob/")))
            continue;
        if (map_get(&still_used, root))
            set_add(&removal->needed, path);
        else if (map_get(&once_used, root))
            set_add(&removal->doomed, path);
    }
    FOR_EACH (package, removed.packages) {
        if ((*package)->failure)
            warn("a removed package cannot be read, so its blobs may stay, until --remove 'blob/*' "
                 "drops all that no package needs: %s",
                 (*package)->failure);
    }
    removal->kept_catalog = build_catalog(store, removal->kept);
}

static void require_package(const struct removal *removal, const char *name)
{
    FOR_EACH (entry, removal->removed) {
        if (is_named(entry, name))
            return;
    }
    FOR_EACH (package, removal->kept_catalog.packages) {
        FOR_EACH (child, (*package)->subpackages) {
            if (same_text(child->name, name))
                die("--remove-package '%s': this is a subpackage of '%s', and goes only with it",
                    name, (*package)->name);
        }
    }
    text_list known = {0};
    FOR_EACH (entry, removal->kept_catalog.index)
        APPEND(known, index_label(entry));
    die("--remove-package '%s': no input ZBI or config has such a package%s", name,
        suggest(name, known));
}

static _Noreturn void die_of_no_match(const struct draft *draft, const char *pattern)
{
    const char *folder = text_from("%s%s", pattern, ends_with(pattern, "/") ? "" : "/");
    text_list paths = {0};
    FOR_EACH (file, draft->files) {
        if (span_starts_with(bootpkg_text(file->path), bootpkg_text(folder)))
            die("--remove '%s': this is a directory; for the files in it, give '%s*'", pattern,
                folder);
        APPEND(paths, file->path);
    }
    die("--remove '%s': no file of an input ZBI or config matches%s", pattern,
        suggest(pattern, paths));
}

static void apply_pattern(struct removal *removal, const char *pattern)
{
    struct map seen = {0};
    text_list spared = {0};
    bool removes = false;
    FOR_EACH (file, removal->draft->files) {
        struct bootpkg_span path = bootpkg_text(file->path);
        if (fnmatch(pattern, file->path, 0) != 0 || !set_add(&seen, path))
            continue;
        if (map_get(&removal->needed, path)) {
            APPEND(spared, file->path);
        } else {
            set_add(&removal->doomed, path);
            removes = true;
        }
    }
    if (!removes && !spared.count)
        die_of_no_match(removal->draft, pattern);
    if (!spared.count)
        return;
    const char *which = spared.count == 1
                            ? spared.items[0]
                            : text_from("%s and %zu more", spared.items[0], spared.count - 1);
    if (!removes)
        die("--remove '%s' matches only what packages need (%s); use --remove-package, or --index "
            "to drop one of two indexes",
            pattern, which);
    warn("--remove '%s' leaves what packages need: %s", pattern, which);
}

/* Names are UTF-8 whatever the user's locale is, and '?' stands for a whole character. */
static void apply_patterns(struct removal *removal, text_list patterns)
{
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL), before = uselocale(utf8);
    FOR_EACH (pattern, patterns)
        apply_pattern(removal, *pattern);
    uselocale(before);
}

void remove_from_draft(struct draft *draft, text_list patterns, text_list package_names)
{
    if (!patterns.count && !package_names.count)
        return;
    struct removal removal = {.draft = draft, .names = package_names};
    filter_packages(&removal);
    mark_blobs(&removal);
    FOR_EACH (name, package_names)
        require_package(&removal, *name);
    apply_patterns(&removal, patterns);

    size_t kept = 0;
    FOR_EACH (file, draft->files) {
        if (!map_get(&removal.doomed, bootpkg_text(file->path)))
            draft->files.items[kept++] = *file;
    }
    draft->files.count = kept;
    draft->removed_packages = removal.removed;
    draft->manifests_seen = (struct map){0}; /* a subpackage that went may be given again */
}
