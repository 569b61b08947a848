use crate::{error::call, sys, Error, Package, Resolver};
use core::{fmt, marker::PhantomData};

/// A package in the index, or among another's subpackages.
#[derive(Clone, Copy)]
pub struct NamedPackage(sys::bootpkg_named_package);

impl NamedPackage {
    /// The name that a URL gives it.
    pub fn name(&self) -> &str {
        sys::terminated(&self.0.name)
    }

    /// The Merkle root of its meta.far, which may be missing or damaged.
    pub fn hash(&self) -> [u8; 32] {
        self.0.hash.bytes
    }
}

impl fmt::Debug for NamedPackage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("NamedPackage").field(&self.name()).finish()
    }
}

/// A position in a list that points into an image, which it keeps borrowed.
struct Packages<'a>(sys::bootpkg_packages, PhantomData<&'a [u8]>);

impl Iterator for Packages<'_> {
    type Item = NamedPackage;

    fn next(&mut self) -> Option<NamedPackage> {
        let mut package = Default::default();
        // SAFETY: the image is still borrowed.
        unsafe { sys::bootpkg_packages_next(&mut self.0, &mut package) }
            .then_some(NamedPackage(package))
    }
}

// SAFETY, for each block below: the resolver is alive for 'a.
impl<'a> Resolver<'a> {
    /// The packages that a URL can name: each once, in bytewise order of `NAME/0`.
    ///
    /// The list borrows the image:
    ///
    /// ```compile_fail,E0505
    /// let (bootfs, mut workspace) = (vec![0], [0; 512]);
    /// let resolver = bootpkg::Resolver::open(&bootfs, &mut workspace, &Default::default());
    /// let packages = resolver.unwrap().packages();
    /// drop(bootfs);
    /// packages.count();
    /// ```
    pub fn packages(&self) -> impl Iterator<Item = NamedPackage> + 'a {
        let mut cursor = Default::default();
        unsafe { sys::bootpkg_list_index(self.0, &mut cursor) };
        Packages::<'a>(cursor, PhantomData)
    }

    /// Load the package whose meta.far has this root. The caller vouches for it; its URL is empty.
    pub fn open_package(&self, hash: [u8; 32]) -> Result<Package<'a>, Error> {
        let hash = sys::bootpkg_hash { bytes: hash };
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_package_open(self.0, &hash, out, error)
        })
        .map(|raw| Package(raw, PhantomData))
    }
}

impl<'a> Package<'a> {
    /// Its own subpackages, in the order written. If a name is repeated, the last one resolves.
    pub fn subpackages(&self) -> Result<impl Iterator<Item = NamedPackage> + 'a, Error> {
        // SAFETY: the package's resolver is alive for 'a.
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_list_subpackages(&self.0, out, error)
        })
        .map(|cursor| Packages::<'a>(cursor, PhantomData))
    }
}
