#![allow(unknown_lints, clippy::result_large_err)]

mod common;

use bootpkg::{merkle_root, Component, Error, Node, Options, Package, Resolver, Urls, Verify};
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
