//! The calls that take handles, over a stand-in for Zircon.
#![allow(unknown_lints, clippy::result_large_err)]

mod common;
mod stand_in;

use bootpkg::zircon::{map_vmo, Connection, MovedFile, VmoBlob};
use bootpkg::{merkle_root, Options, Resolver};
use common::{fixture, hex, open};
use stand_in::bootfs;
use stand_in::wire::{self, message, HANDLE, PRESENT};
use stand_in::zx::{self, ROOT_VMAR};

fn vmo(name: &str) -> u32 {
    zx::Vmo::holding(fixture(name), zx::VMO_DEFAULT).0.into_raw()
}

fn channel() -> u32 {
    zx::Channel::create().0 .0.into_raw()
}

#[test]
fn resolves_from_separate_vmos() {
    let root = merkle_root(fixture("meta.far"));
    let (blobs, index) =
        ([VmoBlob::new(root, vmo("meta.far"))], format!("leaf/0={}\n", hex(&root)));
    let mut workspace = vec![0; Resolver::vmos_workspace_words(&blobs, index.as_bytes())];
    let resolver = unsafe {
        Resolver::open_vmos(ROOT_VMAR, &blobs, index.as_bytes(), &mut workspace, &Options::new())
    }
    .unwrap();
    assert_eq!(
        resolver.resolve("fuchsia-boot:///leaf#meta/leaf.cm").unwrap().binary(),
        Some("bin/leaf")
    );
    assert_eq!(resolver.boot().unwrap_err().status_name(), "NOT_FOUND");
}

#[test]
fn asks_for_each_blob_as_it_needs_it() {
    let root = merkle_root(fixture("meta.far"));
    let index = format!("leaf/0={}\n", hex(&root)).into_bytes();
    let mut workspace = vec![0; Resolver::on_demand_workspace_words(2, &index)];
    let resolver = unsafe {
        Resolver::open_on_demand(ROOT_VMAR, 2, u64::MAX, &index, &mut workspace, &Options::new())
    }
    .unwrap();
    let url = "fuchsia-boot:///leaf#meta/leaf.cm";
    assert_eq!(resolver.resolve(url).unwrap_err().needed_blob(), Some(root));
    unsafe { resolver.supply(root, Some(vmo("meta.far")), None) }.unwrap();

    let package = resolver.resolve(url).unwrap().package().root();
    assert_eq!(package.file("absent").unwrap_err().needed_blob(), None);
    let program = package.file("bin/leaf").unwrap_err().needed_blob().unwrap();
    assert_eq!(program, merkle_root(b"leaf"));
    let padded = zx::Vmo::holding(b"leaf\0\0\0", zx::VMO_DEFAULT).0.into_raw();
    unsafe { resolver.supply(program, Some(padded), Some(4)) }.unwrap();
    assert_eq!(package.file("bin/leaf").unwrap().read().unwrap(), b"leaf");
    assert_eq!(
        unsafe { resolver.supply([0; 32], None, None) }.unwrap_err().status_name(),
        "OVER_LIMIT"
    );
}

#[test]
fn serves_a_package_and_a_file_in_it() {
    let (image, server) = (vmo("small.bootfs"), channel());
    let bootfs = unsafe { map_vmo(ROOT_VMAR, image) }.unwrap();
    let resolver = open(bootfs, unsafe { Options::new().bootfs_vmo(image) }).unwrap();

    let resolve = message(1, 0x6611263be4052d4f, &[19, PRESENT, HANDLE], &[b"fuchsia-boot:///app"]);
    let reply = unsafe { Connection::package_resolver(resolver).serve(&resolve, &[server]) };
    let (returned, _, directory) = reply.new_channel().unwrap();
    assert_eq!(returned, server);

    let open = message(0, wire::OPEN, &[10, PRESENT, 2, 0, PRESENT, HANDLE], &[b"data/hello"]);
    let mut file =
        unsafe { directory.unwrap().serve(&open, &[channel()]) }.new_channel().unwrap().2.unwrap();
    let reply = unsafe { file.serve(&message(1, wire::READ, &[8], &[]), &[]) };
    assert!(reply.message().unwrap().0.ends_with(b"hello wo") && !reply.closes());

    let root = resolver.resolve_package(None, "fuchsia-boot:///app").unwrap().root();
    for mut connection in [Connection::directory(root), Connection::component_resolver(resolver)] {
        let reply = unsafe { connection.serve(b"junk", &[]) };
        assert!(reply.closes() && reply.error().unwrap().status_name() == "MALFORMED");
    }
}

fn take_vmo(handle: u32) -> zx::Vmo {
    zx::Vmo(unsafe { zx::NullableHandle::from_raw(handle) })
}

#[test]
fn a_blob_that_userboot_moved_out_is_whole() {
    let image = zx::Vmo::holding(fixture("small.bootfs"), zx::VMO_DEFAULT);
    let entries = bootfs::entries(fixture("small.bootfs"));
    let &(_, offset, size) = entries.iter().find(|entry| entry.0 == "bin/app").unwrap();
    let program = image.move_out(offset, size).replace_as_executable().0.into_raw();
    let image = image.0.into_raw();
    let bytes = unsafe { map_vmo(ROOT_VMAR, image) }.unwrap();
    let options = unsafe { Options::new().bootfs_vmo(image) };
    let file = |resolver: Resolver<'static>, path| {
        resolver.resolve_package(None, "fuchsia-boot:///app").unwrap().root().file(path).unwrap()
    };
    let unaware = open(bytes, options.clone()).unwrap();
    assert_eq!(file(unaware, "bin/app").read().unwrap_err().status_name(), "BLOB_DAMAGED");

    let (moved, before) = ([MovedFile::new(offset as u64, program)], zx::open_handles());
    let workspace = vec![0; Resolver::vmo_workspace_words(bytes, &moved)].leak();
    let resolver =
        unsafe { Resolver::open_vmo(ROOT_VMAR, bytes, &moved, workspace, &options) }.unwrap();
    let code = take_vmo(file(resolver, "bin/app").vmo(true).unwrap());
    assert_eq!(
        (code.bytes(), code.0.rights() & zx::EXECUTE),
        (b"program ".repeat(3000), zx::EXECUTE)
    );
    let hello = file(resolver, "data/hello");
    assert_eq!(take_vmo(hello.vmo(false).unwrap()).bytes(), b"hello world");
    assert!(hello.vmo(true).unwrap_err().to_string().contains("ZX_RIGHT_EXECUTE"));

    drop(code);
    unsafe { resolver.close_vmos() };
    assert_eq!((zx::open_handles(), zx::mappings()), (before, 1));
}

#[test]
fn the_loader_gives_only_what_is_in_lib() {
    const LOAD_OBJECT: u64 = 0x48c5a151d6df2853;
    let image = take_vmo(vmo("small.bootfs")).replace_as_executable().0.into_raw();
    let bootfs = unsafe { map_vmo(ROOT_VMAR, image) }.unwrap();
    let resolver = open(bootfs, unsafe { Options::new().bootfs_vmo(image) }).unwrap();
    let mut loader = Connection::loader(resolver.boot().unwrap().directory("pkg/p").unwrap());
    let mut load = |name: &str| {
        let request = message(1, LOAD_OBJECT, &[name.len() as u64, PRESENT], &[name.as_bytes()]);
        let reply = unsafe { loader.serve(&request, &[]) };
        let (bytes, handles) = reply.message().unwrap();
        (wire::word(bytes, 0) as i32, handles.first().map(|&handle| take_vmo(handle).bytes()))
    };
    assert_eq!(load("x"), (0, Some(b"x".to_vec())));
    assert_eq!(load("../bin/x"), (-25, None));
}
