"""What `make prove` proves, and what it takes on trust. docs/security.md says the same."""

# Every function in a file is proved, unless it is named below. After a colon, only those named are.
PROVED = [
    "base/span.h", "base/span.c", "base/text.h", "base/text.c",
    "boot/zbi.h", "boot/zbi.c", "boot/frames.c", "boot/bootfs.h", "boot/bootfs.c",
    "far/far.h", "far/far.c", "far/meta.c", "url/name.c", "url/url.c",
    "base/lines.c", "boot/index.h", "boot/index.c", "base/json.h", "base/json.c",
    "base/fidl.h", "base/fidl.c", "base/dictionary.c",
    "resolver/component/stowed.h", "resolver/component/manifest.h", "resolver/component/manifest.c",
    "resolver/component/program.c", "resolver/component/uses.c", "resolver/component/config.c",
    "resolver/component/config_field.c",
    "resolver/store/table.c",
    "resolver/package/node.c:bootpkg_directory_table,bootpkg_meta_range",
    "resolver/package/index.c:note_entries,name_at,compare_names,bootpkg_index_find",
    "resolver/package/package.c:check_lines,check_meta_files,check_clashes",
    "resolver/package/subpackages.c:bisect_plain_list",
    "resolver/package/namespace.c:is_executable_in_boot",
]

# Proved code calls these. Their preconditions are proved; that they keep their contracts is not.
ASSUMED = {
    "bootpkg_error_set": "WP cannot follow variadic arguments",
    "bootpkg_error_prefix": "WP cannot follow variadic arguments",
    "unaligned_number": "WP cannot follow bytes that are copied into an integer",
    "stow_span": "WP cannot follow a pointer that is copied into integers",
    "stowed_span": "WP cannot follow a pointer that is copied out of integers",
}

# These share a file with proved code, which does not call them.
LEFT_OUT = {
    "bootpkg_format": "variadic",
    "bootpkg_format_list": "variadic",
    "bootpkg_text": "it reads the caller's C string, not an image",
    "bootpkg_zbi_crc": "the CRC has paths in intrinsics",
    "bootpkg_zbi_crc_check": "the CRC has paths in intrinsics",
    "bootpkg_zbi_crc_ok": "the CRC has paths in intrinsics",
}
