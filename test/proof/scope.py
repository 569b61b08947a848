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
    "resolver/store/table.c", "resolver/store/backing.h", "resolver/store/bootfs_store.h",
    "resolver/store/bootfs_store.c", "resolver/store/bootfs_sort.c", "base/sort.c",
    "resolver/store/workspace.h", "resolver/store/store.c",
    "resolver/store/hashing.c:bootpkg_store_check_all", "resolver/open.c",
    "resolver/package/state.h", "resolver/package/index.h", "resolver/package/index.c",
    "resolver/package/memo.h",
    "resolver/package/memo.c:bootpkg_memo_open,group_of,bit_of,bootpkg_memo_has,bootpkg_memo_mark",
    "resolver/package/node.h", "resolver/package/node.c", "resolver/package/namespace.c",
    "resolver/package/package.c", "resolver/package/subpackages.c", "resolver/resolve.c",
]

# Their postconditions are proved for each way through them apart, which is many times faster.
# Some need arrays.drv.
BY_CASES = {
    **dict.fromkeys(["bootpkg_node_body", "descend", "bootpkg_package_of_url", "bootpkg_resolve",
                     "bootpkg_resolver_open_bootfs_index"], "plain"),
    **dict.fromkeys(["give_verdict", "bootpkg_bootfs_store_open", "bootpkg_directory_table",
                     "bootpkg_read"], "arrays"),
}

# Their contracts say something of their results that is not proved. Besides these, the OPEN macros
# of names.h admit that what opening wrote is still there. Each contract also says `exits \false`,
# without which no smoke test would notice that it cannot be kept.
ADMITTED = {
    "backing_find": "the slot that is found has the name that was sought",
    "backing_name": "a slot has one name, which lies in the image",
    "backing_locate": "a slot has one body, which lies in the image",
    "bootpkg_merkle_root": "the same bytes have the same root",
    "bootpkg_memo_order": "the order lies in the workspace",
    "bootpkg_memo_sort": "the order lies in the workspace",
    "bootpkg_store_hash": "each slot that it judges is judged by the root of its own body",
    "bootpkg_resolver_attach_bootfs": "the store that was opened is intact, and gets its names",
    "bootpkg_manifest_decode": "the config path does not point at the decoder's own variable",
    "clear_all_but_package": "a span of zero bytes is empty",
}

# Proved code calls these. Their preconditions are proved; that they keep their contracts is not.
ASSUMED = {
    "bootpkg_error_set": "WP cannot follow variadic arguments",
    "bootpkg_error_prefix": "WP cannot follow variadic arguments",
    "unaligned_number": "WP cannot follow bytes that are copied into an integer",
    "stow_span": "WP cannot follow a pointer that is copied into integers",
    "stowed_span": "WP cannot follow a pointer that is copied out of integers",
    "bootpkg_merkle_root": "the hash function is assumed",
    "bootpkg_store_hash": "so is the hashing of many blobs side by side",
    "bootpkg_memo_order": "WP cannot follow bytes of the workspace that become a struct",
    "bootpkg_memo_sort": "WP cannot follow bytes of the workspace that become a struct",
    "clear_all_but_package": "WP cannot follow bytes that clear a part of a struct",
    "check_last_page": "it is proved that nothing on the way calls it",
    "never_called": "it is proved that nothing calls it",
    "memset": "the C library's",
    "memcpy": "the C library's",
    "memmove": "the C library's",
}

# These share a file with proved code, which does not call them.
LEFT_OUT = {
    "bootpkg_format": "variadic",
    "bootpkg_format_list": "variadic",
    "bootpkg_text": "it reads the caller's C string, not an image",
    "bootpkg_zbi_crc": "the CRC has paths in intrinsics",
    "bootpkg_zbi_crc_check": "the CRC has paths in intrinsics",
    "bootpkg_zbi_crc_ok": "the CRC has paths in intrinsics",
    **dict.fromkeys([
        "bootpkg_store_slot_count", "bootpkg_store_is_on_demand", "bootpkg_store_counts",
        "bootpkg_index_step", "bootpkg_node_admit", "bootpkg_lookup_blob", "bootpkg_stat",
        "bootpkg_file_root", "bootpkg_list", "bootpkg_list_next", "bootpkg_package_open",
        "bootpkg_resolve_package", "bootpkg_resolve_file", "survey_image", "bootpkg_count_entries",
        "bootpkg_workspace_size", "bootpkg_bootfs_store_workspace", "bootpkg_open_unindexed",
        "bootpkg_get_counts",
    ], "it is not on the way to opening, resolving, looking up or reading"),
}
