use crate::{manifest::Strings, sys, Node};
use core::{fmt, iter::from_fn, marker::PhantomData};

/// A resolved package, or for an unpackaged component, all of /boot.
#[derive(Clone, Copy)]
pub struct Package<'a>(pub(crate) sys::bootpkg_package, pub(crate) PhantomData<&'a [u8]>);

impl<'a> Package<'a> {
    /// `fuchsia-boot:///NAME`, a subpackage's `NAME`, or `fuchsia-boot://`.
    pub fn url(&self) -> &str {
        sys::terminated(&self.0.url)
    }

    /// The Merkle root of the meta.far; none if unpackaged.
    pub fn hash(&self) -> Option<[u8; 32]> {
        self.0.is_packaged.then_some(self.0.hash.bytes)
    }

    /// The directory of its files.
    pub fn root(&self) -> Node<'a> {
        Node(self.0.root, PhantomData)
    }

    /// A token for it that cannot be forged; none if it is unpackaged or the resolver has no key.
    pub fn context(&self) -> Option<[u8; 64]> {
        let mut context = [0; 64];
        // SAFETY: the package's resolver is alive for 'a.
        unsafe { sys::bootpkg_context_write(&self.0, &mut context) }.then_some(context)
    }
}

/// A child that a manifest declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Child<'a> {
    /// Its name within the parent.
    pub name: &'a str,
    /// Its URL, as written.
    pub url: &'a str,
    /// Whether it starts with its parent.
    pub is_eager: bool,
}

/// A resolved component.
#[derive(Clone, Copy)]
pub struct Component<'a>(pub(crate) sys::bootpkg_component, pub(crate) PhantomData<&'a [u8]>);

// SAFETY, for each block below: a component's spans and cursors point into the image, which is
// borrowed for 'a.
impl<'a> Component<'a> {
    /// The package that is its namespace.
    pub fn package(&self) -> Package<'a> {
        Package(self.0.package, PhantomData)
    }

    /// The ABI revision that it was built for, if it states one.
    pub fn abi_revision(&self) -> Option<u64> {
        self.0.has_abi_revision.then_some(self.0.abi_revision)
    }

    /// The .cm file, unchanged.
    pub fn manifest(&self) -> &'a [u8] {
        unsafe { self.0.manifest.bytes() }.unwrap_or_default()
    }

    /// The .cvf file, unchanged.
    pub fn config_values(&self) -> Option<&'a [u8]> {
        unsafe { self.0.config_values.bytes() }
    }

    /// The name of its runner.
    pub fn runner(&self) -> Option<&'a str> {
        unsafe { self.0.runner.text() }
    }

    /// Its program's path in the package.
    pub fn binary(&self) -> Option<&'a str> {
        unsafe { self.0.binary.text() }
    }

    /// Its program's arguments.
    pub fn args(&self) -> impl Iterator<Item = &'a str> {
        Strings(self.0.args, PhantomData)
    }

    /// Its program's environment, as `NAME=VALUE`.
    pub fn environ(&self) -> impl Iterator<Item = &'a str> {
        Strings(self.0.environment, PhantomData)
    }

    /// The children that it declares.
    pub fn children(&self) -> impl Iterator<Item = Child<'a>> {
        let mut cursor = self.0.children;
        from_fn(move || unsafe {
            let mut child = Default::default();
            sys::bootpkg_children_next(&mut cursor, &mut child).then_some(())?;
            Some(Child {
                name: child.name.text()?,
                url: child.url.text()?,
                is_eager: child.is_eager,
            })
        })
    }
}

impl fmt::Debug for Package<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Package").field(&self.url()).finish()
    }
}

impl fmt::Debug for Component<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Component").field(&self.package()).field(&self.binary()).finish()
    }
}
