#![allow(unknown_lints, clippy::result_large_err)]

mod common;

use bootpkg::manifest::{program, protocols, Config, Value};
use bootpkg::{Component, Error, Options};
use common::{fixture, open};

fn component(url: &str) -> Result<Component<'static>, Error> {
    open(fixture("zoo.bootfs"), Options::new())?.resolve(&format!("fuchsia-boot:///{url}"))
}

#[test]
fn lists_program_keys_and_used_protocols() -> Result<(), Error> {
    let keys = |url| -> Result<Vec<_>, Error> {
        Ok(program(component(url)?.manifest())?
            .map(|(key, value)| format!("{key} {value:?}"))
            .collect())
    };
    assert_eq!(
        keys("app#meta/app.cm")?,
        [
            r#"args Strings(["-v", "", "é"])"#,
            r#"binary String("bin/app")"#,
            r#"environ Strings(["A=1"])"#
        ]
    );
    assert_eq!(keys("future#meta/c.cm")?, ["absent Other", "args Other"]);
    assert_eq!(keys("bad-lists#meta/c.cm").unwrap_err().status_name(), "INVALID_MANIFEST");

    let used = protocols(component("app#meta/app.cm")?.manifest())?;
    let expected = ("fuchsia.pkg.PackageResolver", Some("/svc/fuchsia.pkg.PackageResolver"));
    assert!(used.map(|protocol| (protocol.name, protocol.path)).eq([expected]));
    assert!(protocols(b"junk").is_err());
    Ok(())
}

#[test]
fn finds_config_values_by_key() -> Result<(), Error> {
    let app = component("app#meta/app.cm")?;
    let config = Config::open(app.manifest(), app.config_values())?;
    assert!(config.fields().map(|field| field.key()).eq(["count", "name", "verbose"]));
    assert_eq!(config.get("name").unwrap().value(), Some(Value::String("x")));
    assert!(config.get("nam").is_none());

    let status = |values| Config::open(app.manifest(), values).unwrap_err().status_name();
    assert_eq!((status(None), status(Some(b""))), ("CONFIG_VALUES_NOT_FOUND", "MALFORMED"));
    let none = Config::open(fixture("example.cm"), None)?;
    assert_eq!((none.checksum(), none.fields().count()), (None, 0));
    Ok(())
}

#[test]
fn gives_every_type_of_config_value() -> Result<(), Error> {
    use Value::*;
    let both = fixture("every_type.config");
    let split = both.windows(8).position(|bytes| bytes == b"||||||||").unwrap();
    let config = Config::open(&both[..split], Some(&both[split + 8..]))?;
    assert_eq!(config.checksum(), Some([b'c'; 32]));

    let mut fields = config.fields();
    let unsigned = [Bool(true), U8(u8::MAX), U16(u16::MAX), U32(u32::MAX), U64(u64::MAX)];
    let signed = [I8(i8::MIN), I16(i16::MIN), I32(i32::MIN), I64(i64::MIN)];
    for (layout, extreme) in (1..).zip(unsigned.into_iter().chain(signed)) {
        let (one, many) = (fields.next().unwrap(), fields.next().unwrap());
        assert!(one.value() == Some(extreme) && one.elements().is_none() && many.value().is_none());
        let elements: Vec<_> = many.elements().unwrap().collect();
        assert_eq!((elements.len(), elements[1]), (3, extreme));
        assert_eq!((many.layout(), many.max_count()), (layout, 4));
    }
    let (one, many) = (fields.next().unwrap(), fields.next().unwrap());
    assert_eq!((one.value(), one.max_size()), (Some(String("abc")), 3));
    assert!(many.elements().unwrap().eq([String(""), String("hello")]));
    Ok(())
}
