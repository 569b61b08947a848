#![allow(dead_code)] // each test program uses a part

use bootpkg::{Error, Options, Resolver};
use std::{fs, process::Command, sync::Once};

/// A file that test/support/fixtures.py writes.
pub fn fixture(name: &str) -> &'static [u8] {
    static MADE: Once = Once::new();
    MADE.call_once(|| {
        let arguments = ["-s", "-C", "..", "FETCH=no", "build/fixtures/app.hash"];
        assert!(Command::new("make").args(arguments).status().unwrap().success());
    });
    fs::read(format!("../build/fixtures/{name}")).unwrap().leak()
}

pub fn open(bootfs: &'static [u8], options: Options) -> Result<Resolver<'static>, Error> {
    Resolver::open(bootfs, vec![0; Resolver::workspace_words(bootfs)].leak(), &options)
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |text, byte| format!("{text}{byte:02x}"))
}
