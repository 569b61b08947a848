#include "tool/formats/meta_far.h"
#include "far/far.h"
#include "far/meta.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"
#include "url/name.h"
#include <bootpkg/merkle.h>

enum {
    FAR_CHUNK_COUNT = 2, /* the directory, and its names */
    FAR_NAMES_ALIGNMENT = 8
};

static int compare_files(const void *a, const void *b)
{
    return strcmp(((const struct package_file *)a)->path, ((const struct package_file *)b)->path);
}

static int compare_subpackages(const void *a, const void *b)
{
    return strcmp(((const struct manifest_subpackage *)a)->name,
                  ((const struct manifest_subpackage *)b)->name);
}

static void add_chunk_entry(struct buffer *far, struct bootpkg_span type, size_t offset,
                            size_t size)
{
    buffer_add(far, type);
    buffer_add64(far, offset);
    buffer_add64(far, size);
}

static void add_file_entry(struct buffer *far, const struct package_file *file, size_t name_offset,
                           size_t data_offset)
{
    buffer_add32(far, name_offset);
    buffer_add16(far, strlen(file->path));
    buffer_add16(far, 0); /* reserved */
    buffer_add64(far, data_offset);
    buffer_add64(far, file->bytes.size);
    buffer_add64(far, 0); /* reserved */
}

static struct bootpkg_span write_far(package_files files)
{
    struct buffer names = {0}, far = {0};
    SORT(files, compare_files);
    FOR_EACH (file, files)
        buffer_add(&names, bootpkg_text(file->path));
    buffer_pad(&names, FAR_NAMES_ALIGNMENT);

    size_t index_size = FAR_CHUNK_COUNT * (size_t)FAR_CHUNK_ENTRY_SIZE;
    size_t entries_at = FAR_HEADER_SIZE + index_size;
    size_t names_at = entries_at + files.count * FAR_ENTRY_SIZE;
    buffer_add(&far, FAR_MAGIC);
    buffer_add64(&far, index_size);
    add_chunk_entry(&far, TEXT("DIR-----"), entries_at, names_at - entries_at);
    add_chunk_entry(&far, TEXT("DIRNAMES"), names_at, names.size);

    size_t name_offset = 0, data_offset = round_up(names_at + names.size, PAGE_BYTES);
    FOR_EACH (file, files) {
        add_file_entry(&far, file, name_offset, data_offset);
        name_offset += strlen(file->path);
        data_offset += round_up(file->bytes.size, PAGE_BYTES);
    }
    buffer_add(&far, buffer_span(names));
    buffer_pad(&far, PAGE_BYTES);
    FOR_EACH (file, files) {
        buffer_add(&far, file->bytes);
        buffer_pad(&far, PAGE_BYTES);
    }
    return buffer_span(far);
}

static bool has_same_bytes(const struct package_file *a, const struct package_file *b)
{
    return a->bytes.data == b->bytes.data || span_equal(a->bytes, b->bytes);
}

/* Drop repeats of equal content, and refuse what a reader would. */
static package_files checked_files(package_files files)
{
    struct map by_path = {0};
    package_files distinct = {0};
    FOR_EACH (file, files) {
        const char *broken = same_text(file->path, "meta")
                                 ? "'meta' is taken by the meta.far"
                                 : bootpkg_check_resource(bootpkg_text(file->path));
        if (broken)
            die("%s cannot be '%s' in a package: %s", file->source, file->path, broken);
        if (file->bytes.size > UINT32_MAX)
            die("%s: a file must be under 4 GiB", file->source);
        void **slot = map_slot(&by_path, bootpkg_text(file->path));
        const struct package_file *earlier = *slot;
        if (earlier && !has_same_bytes(earlier, file))
            die("'%s' is given twice, with different contents: by %s and by %s", file->path,
                earlier->source, file->source);
        if (!earlier)
            APPEND(distinct, *file);
        *slot = file;
    }
    FOR_EACH (file, distinct) {
        for (const char *slash = file->path; (slash = strchr(slash + 1, '/'));) {
            const struct package_file *other =
                map_get(&by_path, span_of(file->path, (size_t)(slash - file->path)));
            if (other)
                die("'%s' would be both a file (%s) and a directory (for %s)", other->path,
                    other->source, file->source);
        }
    }
    return distinct;
}

static struct bootpkg_span format_subpackages(struct package_manifest *manifest)
{
    text_list members = {0};
    SORT(manifest->subpackages, compare_subpackages);
    FOR_EACH (subpackage, manifest->subpackages) {
        if (members.count && same_text(subpackage->name, subpackage[-1].name))
            die("subpackage '%s' is given twice: by %s and by %s", subpackage->name,
                subpackage[-1].manifest_path, subpackage->manifest_path);
        APPEND(members, text_from("\"%s\":\"%s\"", subpackage->name, HASH(&subpackage->hash)));
    }
    return bootpkg_text(text_from("{\"version\":\"1\",\"subpackages\":{%s}}", join(members, ",")));
}

static void add_made(package_files *files, const char *path, struct bootpkg_span bytes)
{
    APPEND(*files,
           (struct package_file){.path = path, .bytes = bytes, .source = "made for the package"});
}

/* The source may be a package that was extracted, with the files that building made for it. */
static package_files with_made_files(struct package_manifest *manifest, package_files given)
{
    package_files files = {0};
    struct bootpkg_span name_file =
        bootpkg_text(text_from("{\"name\":\"%s\",\"version\":\"0\"}\n", manifest->name));
    bool keeps_newline = false;
    FOR_EACH (file, given) {
        /* The older `pm` ends this file with a newline, and its packages keep their hashes. */
        keeps_newline |=
            same_text(file->path, PACKAGE_NAME_PATH) && span_equal(file->bytes, name_file);
        if (same_text(file->path, ABI_REVISION_PATH)) {
            if (!manifest->abi_revision && file->bytes.size != sizeof(uint64_t))
                die("%s: an ABI revision must have 8 bytes", file->source);
            if (!manifest->abi_revision)
                manifest->abi_revision = NEW(uint64_t, load64(file->bytes, 0));
        } else if (same_text(file->path, SUBPACKAGES_PATH)) {
            if (!manifest->subpackages.count)
                die("%s lists subpackages: give each with --subpackage, or remove the file",
                    file->source);
        } else if (!same_text(file->path, CONTENTS_PATH) &&
                   !same_text(file->path, PACKAGE_NAME_PATH)) {
            APPEND(files, *file);
        }
    }
    add_made(&files, CONTENTS_PATH, NO_SPAN);
    add_made(&files, PACKAGE_NAME_PATH, span_first(name_file, name_file.size - !keeps_newline));
    if (manifest->abi_revision)
        add_made(&files, ABI_REVISION_PATH, KEY(*manifest->abi_revision));
    if (manifest->subpackages.count)
        add_made(&files, SUBPACKAGES_PATH, format_subpackages(manifest));
    return files;
}

struct built_package build_package(struct package_manifest *manifest, package_files files)
{
    struct built_package built = {0};
    package_files meta = {0};
    span_list blob_bytes = {0};
    files = checked_files(with_made_files(manifest, files));
    SORT(files, compare_files);
    FOR_EACH (file, files) {
        if (span_starts_with(bootpkg_text(file->path), TEXT("meta/"))) {
            APPEND(meta, *file);
        } else {
            APPEND(built.blobs, *file);
            APPEND(blob_bytes, file->bytes);
        }
    }

    struct buffer contents = {0};
    const struct bootpkg_hash *roots = hash_blobs(blob_bytes);
    FOR_EACH (blob, built.blobs) {
        blob->root = *roots++;
        buffer_add(&contents, bootpkg_text(text_from("%s=%s\n", blob->path, HASH(&blob->root))));
    }
    FOR_EACH (file, meta) {
        if (same_text(file->path, CONTENTS_PATH))
            file->bytes = buffer_span(contents);
    }
    built.meta_far = write_far(meta);
    manifest->variant = "0";
    manifest->hash = bootpkg_merkle_root(built.meta_far, hash_backends());
    return built;
}
