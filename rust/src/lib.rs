//! Resolves `fuchsia-boot` URLs from a BOOTFS image, checking each blob against its Merkle root.
//!
//! Nothing here allocates but [`adapter`], which is for component manager. Every result borrows
//! from the image and the workspace, for `'a`.
//!
//! ```no_run
//! # fn main() -> Result<(), bootpkg::Error> {
//! # let bootfs: &[u8] = &[];
//! let mut workspace = vec![0; bootpkg::Resolver::workspace_words(bootfs)];
//! let resolver = bootpkg::Resolver::open(bootfs, &mut workspace, &bootpkg::Options::new())?;
//! let root = resolver.resolve("fuchsia-boot:///root#meta/root.cm")?;
//! for child in root.children() {
//!     let component = resolver.resolve_child(root.package(), child.url)?;
//!     println!("{} runs {:?}", child.name, component.binary());
//! }
//! # Ok(())
//! # }
//! ```
//!
//! A result cannot outlive the image:
//!
//! ```compile_fail,E0505
//! let (bootfs, mut workspace) = (vec![0], [0; 512]);
//! let resolver = bootpkg::Resolver::open(&bootfs, &mut workspace, &Default::default()).unwrap();
//! let manifest = resolver.resolve("fuchsia-boot:///a#a.cm").unwrap().manifest();
//! drop(bootfs);
//! assert!(manifest.is_empty());
//! ```
#![no_std]
#![deny(missing_docs, unsafe_op_in_unsafe_fn)]
// An error holds its message, since there is no heap to keep it in. Older clippy lacks the lint.
#![allow(unknown_lints, clippy::result_large_err)]

#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "std")]
pub mod adapter;
mod component;
mod error;
pub mod manifest;
mod namespace;
mod on_demand;
mod options;
mod packages;
mod resolver;
mod sys;
mod verifier;
mod zbi;
pub mod zircon;

pub use component::{Child, Component, Package};
pub use error::Error;
pub use namespace::{Entry, Node};
pub use options::{Options, Urls, Verify};
pub use packages::NamedPackage;
pub use resolver::{Blob, Resolver};
pub use verifier::Verifier;
pub use zbi::BootfsItem;

/// The Merkle root of these bytes, on this CPU's fast paths.
pub fn merkle_root(bytes: &[u8]) -> [u8; 32] {
    // SAFETY: the span is a live slice, and the back ends are this CPU's.
    unsafe { sys::bootpkg_merkle_root(bytes.into(), sys::bootpkg_cpu_backends()).bytes }
}

/// A Merkle root from exactly 64 hex digits, of either case.
pub fn parse_merkle_root(text: &str) -> Option<[u8; 32]> {
    let mut root = Default::default();
    // SAFETY: the span is a live slice.
    unsafe { sys::bootpkg_hash_parse(text.as_bytes().into(), &mut root) }.then_some(root.bytes)
}
