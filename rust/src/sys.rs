//! The C declarations. A test has the C compiler confirm every layout here.
//!
//! All the structs are valid when zeroed. The library never writes through a shared pointer but
//! atomically, which is why the safe types can be `Send` and `Sync`.
#![allow(non_camel_case_types)]

use core::ffi::c_void;

macro_rules! c_structs {
    ($(struct $name:ident { $($field:ident: $type:ty),* $(,)? })*) => {
        $(
            #[repr(C)]
            #[derive(Clone, Copy)]
            pub struct $name { $(pub $field: $type),* }
            // SAFETY: what these point to is immutable or atomic; the wrappers add the lifetimes.
            unsafe impl Send for $name {}
            // SAFETY: as above.
            unsafe impl Sync for $name {}
            impl Default for $name {
                fn default() -> Self {
                    // SAFETY: integers, false and null pointers are all valid.
                    unsafe { core::mem::zeroed() }
                }
            }
        )*

        /// C expressions, and the values that Rust gives them.
        #[cfg(test)]
        fn layouts() -> std::vec::Vec<(std::string::String, usize)> {
            use {core::mem, std::format};
            let mut facts = std::vec::Vec::new();
            $(
                let (name, value) = (stringify!($name), $name::default());
                facts.push((format!("sizeof(struct {name})"), mem::size_of::<$name>()));
                facts.push((format!("_Alignof(struct {name})"), mem::align_of::<$name>()));
                $(
                    let field = stringify!($field).trim_start_matches("r#");
                    let offset = core::ptr::addr_of!(value.$field) as usize - core::ptr::addr_of!(value) as usize;
                    facts.push((format!("offsetof(struct {name}, {field})"), offset));
                    facts.push((format!("sizeof(((struct {name} *)0)->{field})"), mem::size_of::<$type>()));
                )*
            )*
            facts
        }
    };
}

c_structs! {
    struct bootpkg_span { data: *const u8, size: usize }
    struct bootpkg_hash { bytes: [u8; 32] }
    struct bootpkg_error { message: [u8; 512] }
    struct bootpkg_node { opaque: [u64; 20] }
    struct bootpkg_attributes { is_directory: bool, is_executable: bool, size: u64, reserved: [u64; 4] }
    struct bootpkg_listing { opaque: [u64; 32] }
    struct bootpkg_entry { name: bootpkg_span, is_directory: bool, reserved: [u64; 1] }
    struct bootpkg_options {
        verify: u32, urls: u32, backends: u32, bootfs_vmo: u32, platform_abi_revision: u64,
        context_key: [u8; 64], reserved: [u64; 8],
    }
    struct bootpkg_package {
        root: bootpkg_node, hash: bootpkg_hash, is_packaged: bool, url: [u8; 279], reserved: [u64; 4],
    }
    struct bootpkg_strings { opaque: [u64; 4] }
    struct bootpkg_children { opaque: [u64; 4] }
    struct bootpkg_child { name: bootpkg_span, url: bootpkg_span, is_eager: bool, reserved: [u64; 4] }
    struct bootpkg_component {
        package: bootpkg_package, has_abi_revision: bool, abi_revision: u64, manifest: bootpkg_span,
        runner: bootpkg_span, binary: bootpkg_span, args: bootpkg_strings,
        environment: bootpkg_strings, children: bootpkg_children, config_path: bootpkg_span,
        config_values: bootpkg_span, reserved: [u64; 16],
    }
    struct bootpkg_packages { opaque: [u64; 8] }
    struct bootpkg_named_package { name: [u8; 256], hash: bootpkg_hash, reserved: [u64; 4] }
    struct bootpkg_blob { root: bootpkg_hash, bytes: bootpkg_span }
    struct bootpkg_program { opaque: [u64; 4] }
    struct bootpkg_program_entry {
        key: bootpkg_span, string: bootpkg_span, is_list: bool, strings: bootpkg_strings,
        reserved: [u64; 4],
    }
    struct bootpkg_protocols { opaque: [u64; 4] }
    struct bootpkg_protocol { name: bootpkg_span, path: bootpkg_span, reserved: [u64; 4] }
    struct bootpkg_config { checksum: bootpkg_span, opaque: [u64; 10] }
    struct bootpkg_config_field {
        key: bootpkg_span, r#type: u32, is_vector: bool, max_size: u32, max_count: u32, number: u64,
        string: bootpkg_span, count: u32, strings: bootpkg_strings, reserved: [u64; 4],
        opaque: [u64; 2],
    }
    struct bootpkg_zbi { opaque: bootpkg_span }
    struct bootpkg_zbi_item {
        r#type: u32, uncompressed_size: u32, compressed: bool, has_crc: bool, header: bootpkg_span,
        payload: bootpkg_span, reserved: [u64; 2],
    }
    struct bootpkg_vmo_blob { root: bootpkg_hash, vmo: u32 }
    struct bootpkg_moved_file { offset: u64, vmo: u32 }
    struct bootpkg_connection { opaque: [u64; 64] }
    struct bootpkg_reply {
        size: u32, handle_count: u32, handles: [u32; 4], bytes: [u8; 8256], close: bool,
        new_channel: u32, greeting_size: u32, greeting: [u8; 256], keep_new_channel: bool,
        new_connection: bootpkg_connection, status: u32, error: bootpkg_error, reserved: [u64; 8],
        opaque: [u64; 160],
    }
}

impl From<&[u8]> for bootpkg_span {
    fn from(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr(), size: bytes.len() }
    }
}

impl bootpkg_span {
    /// # Safety
    /// The span is absent, or its bytes stay alive and unchanged for `'a`.
    pub unsafe fn bytes<'a>(self) -> Option<&'a [u8]> {
        // SAFETY: by the caller's promise.
        (!self.data.is_null()).then(|| unsafe { core::slice::from_raw_parts(self.data, self.size) })
    }

    /// The library has checked that its text is UTF-8.
    ///
    /// # Safety
    /// As for `bytes`.
    pub unsafe fn text<'a>(self) -> Option<&'a str> {
        // SAFETY: by the caller's promise.
        unsafe { self.bytes() }.and_then(|bytes| core::str::from_utf8(bytes).ok())
    }
}

/// The text before the terminator.
pub fn terminated(bytes: &[u8]) -> &str {
    let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    core::str::from_utf8(text).unwrap_or_default()
}

macro_rules! c_constants {
    ($($name:ident = $value:expr,)*) => {
        $(pub const $name: u32 = $value;)*

        #[cfg(test)]
        const CONSTANTS: &[(&str, u32)] = &[$((concat!("BOOTPKG_", stringify!($name)), $name)),*];
    };
}

c_constants! {
    LOOKUP_FILE = 1, LOOKUP_DIRECTORY = 2, ZBI_BOOTFS = 0x4253_4642,
    CONFIG_BOOL = 1, CONFIG_UINT8 = 2, CONFIG_UINT16 = 3, CONFIG_UINT32 = 4, CONFIG_UINT64 = 5,
    CONFIG_INT8 = 6, CONFIG_INT16 = 7, CONFIG_INT32 = 8, CONFIG_INT64 = 9, CONFIG_STRING = 10,
}

type Span = bootpkg_span;
type Resolver = *const c_void;

// Rust 1.63 does not take `unsafe extern`.
#[allow(missing_unsafe_on_extern)]
extern "C" {
    pub fn bootpkg_text(string: *const u8) -> Span;
    pub fn bootpkg_status_name(status: u32) -> *const u8;
    pub fn bootpkg_status_to_resolver_error(status: u32) -> u32;
    pub fn bootpkg_status_to_zx(status: u32) -> i32;
    pub fn bootpkg_cpu_backends() -> u32;
    pub fn bootpkg_merkle_root(bytes: Span, backends: u32) -> bootpkg_hash;
    pub fn bootpkg_hash_parse(text: Span, hash: &mut bootpkg_hash) -> bool;

    pub fn bootpkg_zbi_open(bytes: Span, zbi: &mut bootpkg_zbi, error: &mut bootpkg_error) -> u32;
    pub fn bootpkg_zbi_next(zbi: &mut bootpkg_zbi, item: &mut bootpkg_zbi_item) -> bool;
    pub fn bootpkg_zbi_crc_check(item: &bootpkg_zbi_item, backends: u32) -> bool;

    pub fn bootpkg_workspace_size(bootfs: Span) -> usize;
    pub fn bootpkg_open(
        bootfs: Span,
        options: &bootpkg_options,
        workspace: *mut u64,
        size: usize,
        resolver: &mut Resolver,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_open_unindexed(
        bootfs: Span,
        options: &bootpkg_options,
        workspace: *mut u64,
        size: usize,
        resolver: &mut Resolver,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_blobs_workspace_size(blob_count: usize, index: Span) -> usize;
    pub fn bootpkg_blobs_open(
        blobs: *const bootpkg_blob,
        blob_count: usize,
        index: Span,
        options: &bootpkg_options,
        workspace: *mut u64,
        size: usize,
        resolver: &mut Resolver,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_resolve(
        resolver: Resolver,
        parent: Option<&bootpkg_package>,
        url: Span,
        component: &mut bootpkg_component,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_resolve_package(
        resolver: Resolver,
        parent: Option<&bootpkg_package>,
        url: Span,
        package: &mut bootpkg_package,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_resolve_file(
        resolver: Resolver,
        parent: Option<&bootpkg_package>,
        url: Span,
        package: &mut bootpkg_package,
        file: &mut bootpkg_node,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_package_open(
        resolver: Resolver,
        hash: &bootpkg_hash,
        package: &mut bootpkg_package,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_list_index(resolver: Resolver, packages: &mut bootpkg_packages);
    pub fn bootpkg_list_subpackages(
        package: &bootpkg_package,
        packages: &mut bootpkg_packages,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_packages_next(
        packages: &mut bootpkg_packages,
        package: &mut bootpkg_named_package,
    ) -> bool;
    pub fn bootpkg_context_write(package: &bootpkg_package, context: &mut [u8; 64]) -> bool;
    pub fn bootpkg_context_open(
        resolver: Resolver,
        context: Span,
        package: &mut bootpkg_package,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_lookup_blob(
        resolver: Resolver,
        root: &bootpkg_hash,
        flags: u32,
        file: &mut bootpkg_node,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_lookup_boot(
        resolver: Resolver,
        directory: &mut bootpkg_node,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_strings_next(strings: &mut bootpkg_strings, string: &mut Span) -> bool;
    pub fn bootpkg_children_next(
        children: &mut bootpkg_children,
        child: &mut bootpkg_child,
    ) -> bool;

    pub fn bootpkg_lookup(
        directory: &bootpkg_node,
        path: Span,
        flags: u32,
        node: &mut bootpkg_node,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_stat(node: &bootpkg_node) -> bootpkg_attributes;
    pub fn bootpkg_read(file: &bootpkg_node, bytes: &mut Span, error: &mut bootpkg_error) -> u32;
    pub fn bootpkg_file_root(file: &bootpkg_node, root: &mut bootpkg_hash) -> bool;
    pub fn bootpkg_list(directory: &bootpkg_node, listing: &mut bootpkg_listing);
    pub fn bootpkg_list_next(listing: &mut bootpkg_listing, entry: &mut bootpkg_entry) -> bool;

    pub fn bootpkg_list_program(
        manifest: Span,
        program: &mut bootpkg_program,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_program_next(
        program: &mut bootpkg_program,
        entry: &mut bootpkg_program_entry,
    ) -> bool;
    pub fn bootpkg_list_protocols(
        manifest: Span,
        protocols: &mut bootpkg_protocols,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_protocols_next(
        protocols: &mut bootpkg_protocols,
        protocol: &mut bootpkg_protocol,
    ) -> bool;
    pub fn bootpkg_config_open(
        manifest: Span,
        values: Span,
        config: &mut bootpkg_config,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_config_next(
        config: &mut bootpkg_config,
        field: &mut bootpkg_config_field,
    ) -> bool;
    pub fn bootpkg_config_find(
        config: &bootpkg_config,
        key: Span,
        field: &mut bootpkg_config_field,
    ) -> bool;
    pub fn bootpkg_config_number(field: &bootpkg_config_field, index: u32) -> u64;

    pub fn bootpkg_verifier_workspace_size(
        resolver: Resolver,
        scope: Option<&bootpkg_node>,
    ) -> usize;
    pub fn bootpkg_verifier_open(
        resolver: Resolver,
        scope: Option<&bootpkg_node>,
        workspace: *mut u64,
        size: usize,
        verifier: &mut *mut c_void,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_verifier_step(verifier: *mut c_void, budget: u64) -> u64;
    pub fn bootpkg_verifier_finish(verifier: *mut c_void, error: &mut bootpkg_error) -> u32;

    pub fn bootpkg_vmo_map(vmar: u32, vmo: u32, bytes: &mut Span, error: &mut bootpkg_error)
        -> u32;
    pub fn bootpkg_vmo_get(
        file: &bootpkg_node,
        executable: bool,
        vmo: &mut u32,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_vmo_workspace_size(bootfs: Span, moved_count: usize) -> usize;
    pub fn bootpkg_vmo_open(
        vmar: u32,
        bootfs: Span,
        moved: *const bootpkg_moved_file,
        moved_count: usize,
        options: &bootpkg_options,
        workspace: *mut u64,
        size: usize,
        resolver: &mut Resolver,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_vmos_close(resolver: Resolver);
    pub fn bootpkg_vmos_workspace_size(blob_count: usize, index: Span) -> usize;
    pub fn bootpkg_vmos_open(
        vmar: u32,
        blobs: *const bootpkg_vmo_blob,
        blob_count: usize,
        index: Span,
        options: &bootpkg_options,
        workspace: *mut u64,
        size: usize,
        resolver: &mut Resolver,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_on_demand_open(
        vmar: u32,
        most_blobs: usize,
        most_hashed: u64,
        index: Span,
        options: &bootpkg_options,
        workspace: *mut u64,
        size: usize,
        resolver: &mut Resolver,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_needed_blob(status: u32, error: &bootpkg_error, root: &mut bootpkg_hash)
        -> bool;
    pub fn bootpkg_supply_blob(
        resolver: Resolver,
        root: &bootpkg_hash,
        vmo: u32,
        size: u64,
        error: &mut bootpkg_error,
    ) -> u32;
    pub fn bootpkg_connect_directory(connection: &mut bootpkg_connection, directory: &bootpkg_node);
    pub fn bootpkg_connect_component_resolver(
        connection: &mut bootpkg_connection,
        resolver: Resolver,
    );
    pub fn bootpkg_connect_package_resolver(
        connection: &mut bootpkg_connection,
        resolver: Resolver,
    );
    pub fn bootpkg_connect_loader(connection: &mut bootpkg_connection, root: &bootpkg_node);
    pub fn bootpkg_serve(
        connection: &mut bootpkg_connection,
        message: Span,
        handles: *const u32,
        handle_count: usize,
        reply: &mut bootpkg_reply,
    );
    pub fn bootpkg_serve_with_io_2021(
        connection: &mut bootpkg_connection,
        message: Span,
        handles: *const u32,
        handle_count: usize,
        reply: &mut bootpkg_reply,
    );
}

#[test]
fn the_c_compiler_agrees_on_layouts_and_constants() {
    use crate::{Urls, Verify};
    use std::{io::Write, process};
    let constants = [
        ("BOOTPKG_VERIFY_OPEN", Verify::Open as u32),
        ("BOOTPKG_VERIFY_NONE", Verify::None as u32),
        ("BOOTPKG_VERIFY_META", Verify::Meta as u32),
        ("BOOTPKG_VERIFY_ALL", Verify::All as u32),
        ("BOOTPKG_URLS_BOTH", Urls::Both as u32),
        ("BOOTPKG_URLS_UNPACKAGED", Urls::Unpackaged as u32),
        ("BOOTPKG_URLS_PACKAGED", Urls::Packaged as u32),
    ];
    let mut compiler = process::Command::new("cc")
        .args(["-fsyntax-only", "-Ic/include", "-include", "bootpkg/bootpkg.h", "-xc", "-"])
        .stdin(process::Stdio::piped())
        .spawn()
        .unwrap();
    let constants =
        constants.iter().chain(CONSTANTS).map(|&(name, value)| (name.into(), value as usize));
    for (expression, value) in layouts().into_iter().chain(constants) {
        let source = compiler.stdin.as_mut().unwrap();
        writeln!(source, "_Static_assert({expression} == {value}, \"{expression}\");").unwrap();
    }
    assert!(compiler.wait().unwrap().success());
}
