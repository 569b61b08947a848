#![allow(unknown_lints, clippy::result_large_err)]

mod common;

use bootpkg::{Error, Node, Options, Resolver, Verifier, Verify};
use common::{fixture, open};
use std::thread;

const MIB: u64 = 1 << 20;

fn verifier(resolver: Resolver<'static>, scope: Option<Node<'static>>) -> Verifier<'static> {
    let workspace = vec![0; Verifier::workspace_words(resolver, scope)].leak();
    Verifier::open(resolver, scope, workspace).unwrap()
}

#[test]
fn threads_share_the_work_and_none_is_done_twice() -> Result<(), Error> {
    let resolver = open(fixture("large.bootfs"), Options::new())?;
    let all = verifier(resolver, None);
    assert!(all.step(0) > 9 * MIB);
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| while all.step(MIB) > 0 {});
        }
    });
    all.finish()?;
    assert_eq!(verifier(resolver, None).step(0), 0);
    Ok(())
}

#[test]
fn damage_in_scope_is_found_and_then_refused() -> Result<(), Error> {
    let resolver = open(fixture("zoo.bootfs"), Options::new().verify(Verify::None))?;
    let (_, bad) = resolver.resolve_file(None, "fuchsia-boot:///holes#bad.cm")?;
    let app = resolver.resolve_package(None, "fuchsia-boot:///app")?;
    verifier(resolver, Some(app.root())).finish()?;
    assert!(bad.read().is_ok());
    assert_eq!(verifier(resolver, Some(bad)).finish().unwrap_err().status_name(), "BLOB_DAMAGED");
    assert!(bad.read().is_err());
    assert_eq!(Verifier::open(resolver, None, &mut []).unwrap_err().status_name(), "NO_WORKSPACE");
    Ok(())
}
