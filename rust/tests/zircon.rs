//! The calls that take handles, over a stand-in for Zircon.
#![allow(unknown_lints, clippy::result_large_err)]

mod common;
mod stand_in;

use bootpkg::zircon::{map_vmo, Connection, VmoBlob};
use bootpkg::{merkle_root, Options, Resolver};
use common::{fixture, hex, open};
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
