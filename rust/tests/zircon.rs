//! The VMO store and the servers, over just enough of Zircon: VMO 1 is a meta.far, and 2 a BOOTFS.

mod common;

use bootpkg::zircon::{map_vmo, Connection, VmoBlob};
use bootpkg::{merkle_root, Options, Resolver};
use common::{fixture, hex};

fn vmo_bytes(vmo: u32) -> &'static [u8] {
    fixture(if vmo == 1 { "meta.far" } else { "small.bootfs" })
}

#[no_mangle]
extern "C" fn zx_vmo_get_stream_size(vmo: u32, size: &mut usize) -> i32 {
    *size = vmo_bytes(vmo).len();
    0
}

#[no_mangle]
extern "C" fn zx_vmar_map(
    _: u32,
    _: u32,
    _: usize,
    vmo: u32,
    _: u64,
    _: usize,
    at: &mut usize,
) -> i32 {
    const PAGE: usize = 4096;
    let bytes = vmo_bytes(vmo);
    let room = vec![0; bytes.len() + PAGE].leak();
    let start = room.as_ptr().align_offset(PAGE);
    room[start..][..bytes.len()].copy_from_slice(bytes);
    *at = room[start..].as_ptr() as usize;
    0
}

macro_rules! never_called {
    ($($name:ident)*) => {$(
        #[no_mangle]
        extern "C" fn $name() {
            std::process::abort()
        }
    )*};
}
never_called!(zx_vmar_unmap zx_handle_close zx_handle_replace zx_channel_create zx_vmo_create zx_vmo_create_child zx_vmo_write);

fn message(words: &[u64], text: &str) -> Vec<u8> {
    let mut bytes: Vec<u8> =
        words.iter().flat_map(|word| word.to_le_bytes()).chain(text.bytes()).collect();
    bytes.resize(bytes.len() + bytes.len().wrapping_neg() % 8, 0);
    bytes
}

#[test]
fn resolves_from_separate_vmos() {
    let root = merkle_root(vmo_bytes(1));
    let (blobs, index) = ([VmoBlob::new(root, 1)], format!("leaf/0={}\n", hex(&root)));
    let mut workspace = vec![0; Resolver::vmos_workspace_words(&blobs, index.as_bytes())];
    let resolver = unsafe {
        Resolver::open_vmos(9, &blobs, index.as_bytes(), &mut workspace, &Options::new())
    }
    .unwrap();
    assert_eq!(
        resolver.resolve("fuchsia-boot:///leaf#meta/leaf.cm").unwrap().binary(),
        Some("bin/leaf")
    );
}

#[test]
fn serves_a_package_and_a_file_in_it() {
    let (one_way, two_way, present, handle) =
        (0x0100_0002 << 32, 0x0100_0002 << 32 | 1, u64::MAX, 0xffff_ffff);
    let bootfs = unsafe { map_vmo(9, 2) }.unwrap();
    let mut workspace = vec![0; Resolver::workspace_words(bootfs)];
    let resolver =
        Resolver::open(bootfs, &mut workspace, &unsafe { Options::new().bootfs_vmo(2) }).unwrap();

    let resolve =
        message(&[two_way, 0x6611263be4052d4f, 19, present, handle], "fuchsia-boot:///app");
    let reply = unsafe { Connection::package_resolver(resolver).serve(&resolve, &[100]) };
    let (channel, _, directory) = reply.new_channel().unwrap();
    assert_eq!(channel, 100);

    let open =
        message(&[one_way, 0x568ddcb9a9cbb6d9, 10, present, 2, 0, present, handle], "data/hello");
    let mut file =
        unsafe { directory.unwrap().serve(&open, &[101]) }.new_channel().unwrap().2.unwrap();
    let reply = unsafe { file.serve(&message(&[two_way, 0x057e419a298c8ede, 8], ""), &[]) };
    assert!(reply.message().unwrap().0.ends_with(b"hello wo") && !reply.closes());

    let root = resolver.resolve_package(None, "fuchsia-boot:///app").unwrap().root();
    for mut connection in [Connection::directory(root), Connection::component_resolver(resolver)] {
        let reply = unsafe { connection.serve(b"junk", &[]) };
        assert!(reply.closes() && reply.error().unwrap().status_name() == "MALFORMED");
    }
}
