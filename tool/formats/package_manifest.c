#include "tool/formats/package_manifest.h"
#include "tool/formats/json_writer.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include "url/name.h"
#include <inttypes.h>
#include <stdlib.h>

static const char *checked_name(struct json_value value)
{
    const char *name = json_as_text(value), *broken = bootpkg_check_name(bootpkg_text(name));
    if (broken)
        die("%s: '%s' is '%s', but %s", value.file, json_place(value), name, broken);
    return name;
}

/* The file that relative paths are taken beside. */
static const char *base_of(struct json_value json)
{
    struct json_value value = json_member(json, "blob_sources_relative");
    const char *relative_to = value.node ? json_as_text(value) : "working_dir";
    if (!same_text(relative_to, "file") && !same_text(relative_to, "working_dir"))
        die("%s: 'blob_sources_relative' must be 'file' or 'working_dir'", json.file);
    return same_text(relative_to, "file") ? json.file : "";
}

struct package_manifest parse_package_manifest(struct json_value json)
{
    struct json_value package = json_member(json, "package");
    if (!package.node)
        die("%s: not a package manifest: it has no 'package'", json.file);
    if (!same_text(json_as_text(json_member(json, "version")), "1"))
        die("%s: only version \"1\" of package manifests is known", json.file);
    struct package_manifest manifest = {
        .path = json.file,
        .name = checked_name(json_member(package, "name")),
        .variant = checked_name(json_member(package, "version")),
        .has_delivery_blobs = json_member(json, "delivery_blob_type").node,
    };
    const char *base = base_of(json);
    size_t meta_fars = 0;
    json_list blobs = json_elements(json_member(json, "blobs")),
              subpackages = json_elements(json_member(json, "subpackages"));
    FOR_EACH (element, blobs) {
        struct manifest_blob blob = {
            json_as_text(json_member(*element, "path")),
            beside(base, json_as_text(json_member(*element, "source_path"))),
            json_as_hash(json_member(*element, "merkle")),
            json_as_size(json_member(*element, "size"))};
        if (same_text(blob.path, META_FAR_BLOB_PATH)) {
            manifest.hash = blob.root;
            meta_fars++;
        }
        APPEND(manifest.blobs, blob);
    }
    if (meta_fars != 1)
        die("%s: exactly one blob must have the path '" META_FAR_BLOB_PATH "': the meta.far",
            json.file);
    FOR_EACH (element, subpackages)
        APPEND(manifest.subpackages,
               (struct manifest_subpackage){
                   checked_name(json_member(*element, "name")),
                   beside(base, json_as_text(json_member(*element, "manifest_path"))),
                   json_as_hash(json_member(*element, "merkle"))});
    return manifest;
}

struct bootpkg_span format_package_manifest(const struct package_manifest *manifest)
{
    char *text;
    size_t size;
    struct json_writer json = {.stream = open_memstream(&text, &size)};
    if (!json.stream)
        die_of_memory();
    json_begin(&json, NULL, '{');
    json_text(&json, "version", "1");
    json_begin(&json, "package", '{');
    json_text(&json, "name", manifest->name);
    json_text(&json, "version", manifest->variant);
    json_end(&json, '}');
    json_begin(&json, "blobs", '[');
    FOR_EACH (blob, manifest->blobs) {
        json_begin(&json, NULL, '{');
        json_text(&json, "source_path", blob->source);
        json_text(&json, "path", blob->path);
        json_text(&json, "merkle", HASH(&blob->root));
        json_number(&json, "size", blob->size);
        json_end(&json, '}');
    }
    json_end(&json, ']');
    if (manifest->subpackages.count) {
        json_begin(&json, "subpackages", '[');
        FOR_EACH (subpackage, manifest->subpackages) {
            json_begin(&json, NULL, '{');
            json_text(&json, "manifest_path", subpackage->manifest_path);
            json_text(&json, "name", subpackage->name);
            json_text(&json, "merkle", HASH(&subpackage->hash));
            json_end(&json, '}');
        }
        json_end(&json, ']');
    }
    if (manifest->abi_revision)
        json_text(&json, "abi_revision", text_from("0x%016" PRIx64, *manifest->abi_revision));
    json_end(&json, '}');
    if (fclose(json.stream) != 0)
        die_of_memory();
    return span_of(text, size);
}
