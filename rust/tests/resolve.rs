#![allow(unknown_lints, clippy::result_large_err)]

mod common;

use bootpkg::{
    merkle_root, parse_merkle_root, Blob, Component, Error, Node, Options, Package, Resolver, Urls,
    Verify,
};
use common::{fixture, hex, open};
use std::{fs, io::Write, process, thread};

const APP: &str = "fuchsia-boot:///app#meta/app.cm";

#[test]
fn decodes_a_component_and_reads_its_files() -> Result<(), Error> {
    let resolver = open(fixture("small.bootfs"), Options::new())?;
    let app = resolver.resolve(APP)?;
    assert_eq!(hex(&app.package().hash().unwrap()).as_bytes(), fixture("app.hash"));
    assert_eq!((app.runner(), app.binary()), (Some("elf"), Some("bin/app")));
    assert_eq!(app.abi_revision(), Some(0x1d71229a01e513ef));
    assert!(app.args().eq(["-v", "", "é"]) && app.environ().eq(["A=1"]));
    assert!(app
        .children()
        .map(|child| (child.name, child.is_eager))
        .eq([("near", true), ("far", false)]));

    let root = app.package().root();
    assert_eq!(app.config_values(), Some(root.file("meta/app.cvf")?.read()?));
    assert!(root.entries().map(|entry| entry.name).eq(["bin", "blob.cm", "data", "meta"]));
    let hello = root.directory("data")?.file("hello")?;
    assert_eq!(
        (hello.read()?, hello.size(), hello.is_executable()),
        (&b"hello world"[..], 11, true)
    );
    assert_eq!(resolver.blob(merkle_root(b"hello world"))?.read()?, b"hello world");
    assert_eq!(resolver.resolve_package(Some(app.package()), "helper")?.url(), "helper");
    Ok(())
}

#[test]
fn lists_packages_and_finds_files_by_url() -> Result<(), Error> {
    let resolver = open(fixture("small.bootfs"), Options::new())?;
    let index: Vec<_> = resolver.packages().collect();
    assert!(index.iter().map(|package| package.name()).eq(["app", "other"]));
    let hash = std::str::from_utf8(fixture("app.hash")).unwrap();
    assert_eq!(
        (parse_merkle_root(hash), parse_merkle_root(&hash[1..])),
        (Some(index[0].hash()), None)
    );

    let app = resolver.open_package(index[0].hash())?;
    let subpackages: Vec<_> = app.subpackages()?.collect();
    assert!(subpackages.iter().map(|package| package.name()).eq(["helper"]));
    let (helper, manifest) = resolver.resolve_file(Some(app), "helper#meta/helper.cm")?;
    assert_eq!((helper.hash(), manifest.merkle_root()), (Some(subpackages[0].hash()), None));
    assert_eq!(resolver.open_package([1; 32]).unwrap_err().status_name(), "BLOB_MISSING");

    let (_, empty) = resolver.resolve_file(None, "fuchsia-boot:///app#data/empty")?;
    let well_known = "15ec7bf0b50732b49f8228e07d24365338f9e3ab994b00af08e5a3bffe55fd8b";
    assert_eq!(hex(&empty.merkle_root().unwrap()), well_known);
    Ok(())
}

#[test]
fn opens_blobs_in_memory_and_an_image_without_its_index() -> Result<(), Error> {
    let (far, options) = (fixture("meta.far"), Options::new());
    let blobs = [Blob::new(merkle_root(far), far), Blob::new(merkle_root(b"leaf"), b"loaf")];
    let index = format!("leaf/0={}\n", hex(&merkle_root(far)));
    let mut workspace = vec![0; Resolver::blobs_workspace_words(&blobs, index.as_bytes())];
    let resolver = Resolver::open_blobs(&blobs, index.as_bytes(), &mut workspace, &options)?;
    let (_, program) = resolver.resolve_file(None, "fuchsia-boot:///leaf#bin/leaf")?;
    assert_eq!(program.read().unwrap_err().status_name(), "BLOB_DAMAGED");

    let image = fixture("small.bootfs");
    let mut workspace = vec![0; Resolver::workspace_words(image)];
    let resolver = Resolver::open_unindexed(image, &mut workspace, &options)?;
    assert_eq!(
        (resolver.packages().count(), resolver.boot()?.file("top")?.read()?),
        (0, &b"x"[..])
    );
    Ok(())
}

#[test]
fn errors_carry_upstreams_codes() -> Result<(), Error> {
    let resolver = open(fixture("zoo.bootfs"), Options::new().urls(Urls::Packaged))?;
    assert_eq!(resolver.resolve("fuchsia-boot:///absent#a").unwrap_err().resolver_error(), 6);
    assert_eq!(resolver.resolve("fuchsia-boot:///#a").unwrap_err().resolver_error(), 3);
    let holes = resolver.resolve_package(None, "fuchsia-boot:///holes")?;
    let error = holes.root().file("bad.cm")?.read().unwrap_err();
    assert_eq!((error.zx_status(), error.status_name()), (-42, "BLOB_DAMAGED"));
    assert!(error.to_string().contains(&hex(&merkle_root(b"bad"))));
    assert!(open(fixture("zoo.bootfs"), Options::new().verify(Verify::All)).is_err());
    let error = Resolver::open(fixture("zoo.bootfs"), &mut [], &Options::new()).unwrap_err();
    assert_eq!(error.status_name(), "NO_WORKSPACE");
    Ok(())
}

#[test]
fn resolves_from_many_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Component, Package, Node, Error, Options, bootpkg::zircon::Connection)>();

    let resolver = open(fixture("small.bootfs"), Options::new().context_key([7; 64])).unwrap();
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                let app = resolver.resolve(APP).unwrap().package();
                assert_eq!(app.root().file("bin/app").unwrap().read().unwrap().len(), 24000);
                let helper =
                    |context| resolver.resolve_with_context("helper#meta/helper.cm", context);
                let context = app.context().unwrap();
                assert_eq!(helper(&context).unwrap().package().url(), "helper");
                assert_eq!(helper(&[0; 64]).unwrap_err().resolver_error(), 3);
            });
        }
    });
}

#[test]
fn resolves_an_image_made_by_upstreams_tools() -> Result<(), Error> {
    let folder = "../../shared/samples/packaged";
    let answers = match fs::read_to_string(format!("{folder}/expected.tsv")) {
        Ok(text) => text,
        // Written past the test runner, which would hide it.
        Err(_) => {
            let notice = format!("SKIPPED: {folder} is not here\n");
            std::io::stderr().write_all(notice.as_bytes()).unwrap();
            return Ok(());
        }
    };
    // The BOOTFS item's payload has 3,067 bytes, after a command-line item.
    let script = format!("tail -c +121 {folder}/packaged.zbi | head -c 3067 | zstd -d");
    let bootfs = process::Command::new("sh").args(["-c", &script]).output().unwrap().stdout;
    let resolver = open(bootfs.leak(), Options::new().verify(Verify::All))?;
    for row in answers.lines().skip(1) {
        let columns: Vec<_> = row.split('\t').collect();
        let mut urls = columns[0].split(' ');
        let first = resolver.resolve(urls.next().unwrap())?;
        let last =
            urls.try_fold(first, |parent, url| resolver.resolve_child(parent.package(), url))?;
        assert_eq!(last.package().hash().map(|hash| hex(&hash)).unwrap_or_default(), columns[1]);
        assert_eq!(last.binary().unwrap_or_default(), columns[2]);
    }
    Ok(())
}

#[test]
fn finds_the_bootfs_in_a_zbi() {
    let zbi = fixture("small.zbi");
    let item = bootpkg::BootfsItem::find(zbi).unwrap().unwrap();
    assert!(item.crc_ok() && item.unpacked_size().is_none());
    let resolver = open(item.payload(), Options::new()).unwrap();
    let leaf = resolver.resolve("fuchsia-boot:///leaf#meta/leaf.cm").unwrap();
    assert_eq!(leaf.binary(), Some("bin/leaf"));

    let mut changed = zbi.to_vec();
    *changed.last_mut().unwrap() ^= 1;
    assert!(!bootpkg::BootfsItem::find(&changed).unwrap().unwrap().crc_ok());
    let packed = bootpkg::BootfsItem::find(fixture("seeds/zbi/0")).unwrap().unwrap();
    assert_eq!(packed.unpacked_size(), Some(9000));
    assert_eq!(bootpkg::BootfsItem::find(&zbi[..40]).unwrap_err().status_name(), "TRUNCATED");
}

#[test]
fn one_lookup_tells_a_directory_from_a_file() {
    let resolver = open(fixture("small.bootfs"), Options::new()).unwrap();
    let root = resolver.resolve_package(None, "fuchsia-boot:///app").unwrap().root();
    let kinds =
        ["data", "data/empty", "meta"].map(|path| root.lookup(path).unwrap().is_directory());
    assert_eq!(kinds, [true, false, false]);
    assert_eq!(root.lookup("absent").unwrap_err().status_name(), "NOT_FOUND");
}
