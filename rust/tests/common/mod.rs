use std::{fs, process::Command, sync::Once};

/// A file that test/support/fixtures.py writes.
pub fn fixture(name: &str) -> &'static [u8] {
    static MADE: Once = Once::new();
    MADE.call_once(|| {
        let status =
            Command::new("make").args(["-s", "-C", "..", "build/fixtures/app.hash"]).status();
        assert!(status.unwrap().success());
    });
    fs::read(format!("../build/fixtures/{name}")).unwrap().leak()
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |text, byte| format!("{text}{byte:02x}"))
}
