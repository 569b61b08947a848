use crate::{error::call, sys, Component, Error, Node, Options, Package};
use core::{ffi::c_void, marker::PhantomData, mem::size_of_val, ptr};

/// An open image. Copies share one state, and may be used from many threads at once.
#[derive(Clone, Copy, Debug)]
pub struct Resolver<'a>(pub(crate) *const c_void, pub(crate) PhantomData<&'a [u8]>);

// SAFETY: all that changes behind the pointer is atomic.
unsafe impl Send for Resolver<'_> {}
// SAFETY: as above.
unsafe impl Sync for Resolver<'_> {}

impl<'a> Resolver<'a> {
    /// The length of the workspace that [`Resolver::open`] needs.
    pub fn workspace_words(bootfs: &[u8]) -> usize {
        // SAFETY: the span is a live slice.
        unsafe { sys::bootpkg_workspace_size(bootfs.into()) / 8 }
    }

    /// Check an uncompressed BOOTFS and its package index.
    pub fn open(
        bootfs: &'a [u8],
        workspace: &'a mut [u64],
        options: &Options,
    ) -> Result<Self, Error> {
        let (size, memory) = (size_of_val(workspace), workspace.as_mut_ptr());
        // SAFETY: the image and the workspace are borrowed for as long as any result.
        call(ptr::null(), |out, error| unsafe {
            sys::bootpkg_open(bootfs.into(), &options.0, memory, size, out, error)
        })
        .map(|raw| Self(raw, PhantomData))
    }

    /// Resolve an absolute component URL.
    pub fn resolve(&self, url: &str) -> Result<Component<'a>, Error> {
        self.resolve_from(None, url)
    }

    /// Resolve any component URL that a component of `parent` declares as a child.
    pub fn resolve_child(&self, parent: Package<'a>, url: &str) -> Result<Component<'a>, Error> {
        self.resolve_from(Some(&parent.0), url)
    }

    /// Resolve a subpackage's component, given the context of its parent's package.
    pub fn resolve_with_context(&self, url: &str, context: &[u8]) -> Result<Component<'a>, Error> {
        self.resolve_child(self.open_context(context)?, url)
    }

    fn resolve_from(
        &self,
        parent: Option<&sys::bootpkg_package>,
        url: &str,
    ) -> Result<Component<'a>, Error> {
        // SAFETY: the resolver and the parent are alive for 'a.
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_resolve(self.0, parent, url.as_bytes().into(), out, error)
        })
        .map(|raw| Component(raw, PhantomData))
    }

    /// Resolve a URL without a resource. A subpackage's needs a parent.
    pub fn resolve_package(
        &self,
        parent: Option<Package<'a>>,
        url: &str,
    ) -> Result<Package<'a>, Error> {
        let parent = parent.as_ref().map(|package| &package.0);
        // SAFETY: the resolver and the parent are alive for 'a.
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_resolve_package(self.0, parent, url.as_bytes().into(), out, error)
        })
        .map(|raw| Package(raw, PhantomData))
    }

    /// The package that a context from [`Package::context`] stands for.
    pub fn open_context(&self, context: &[u8]) -> Result<Package<'a>, Error> {
        // SAFETY: the resolver is alive for 'a.
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_context_open(self.0, context.into(), out, error)
        })
        .map(|raw| Package(raw, PhantomData))
    }

    /// The root directory of /boot. A resolver that has only blobs has none.
    pub fn boot(&self) -> Result<Node<'a>, Error> {
        // SAFETY: the resolver is alive for 'a.
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_lookup_boot(self.0, out, error)
        })
        .map(|raw| Node(raw, PhantomData))
    }

    /// Find a blob by its Merkle root.
    pub fn blob(&self, root: [u8; 32]) -> Result<Node<'a>, Error> {
        let root = sys::bootpkg_hash { bytes: root };
        // SAFETY: the resolver is alive for 'a.
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_lookup_blob(self.0, &root, 0, out, error)
        })
        .map(|raw| Node(raw, PhantomData))
    }
}
