use crate::{error::call, sys, Component, Error, Node, Options, Package};
use core::{ffi::c_void, marker::PhantomData, mem::size_of_val, ptr};

/// A blob in plain memory.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Blob<'a>(sys::bootpkg_blob, PhantomData<&'a [u8]>);

impl<'a> Blob<'a> {
    /// Bytes that claim this Merkle root. They are checked as the policy says.
    pub fn new(root: [u8; 32], bytes: &'a [u8]) -> Self {
        let root = sys::bootpkg_hash { bytes: root };
        Self(sys::bootpkg_blob { root, bytes: bytes.into() }, PhantomData)
    }
}

/// An open image. Copies share one state, and may be used from many threads at once.
#[derive(Clone, Copy, Debug)]
pub struct Resolver<'a>(pub(crate) *const c_void, pub(crate) PhantomData<&'a [u8]>);

// SAFETY: all that changes behind the pointer is atomic, or behind a lock.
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
        // SAFETY: the image is borrowed for as long as any result.
        Self::open_in(workspace, |memory, size, out, error| unsafe {
            sys::bootpkg_open(bootfs.into(), &options.0, memory, size, out, error)
        })
    }

    /// As [`Resolver::open`], but without the index, for an image whose index is bad.
    pub fn open_unindexed(
        bootfs: &'a [u8],
        workspace: &'a mut [u64],
        options: &Options,
    ) -> Result<Self, Error> {
        // SAFETY: the image is borrowed for as long as any result.
        Self::open_in(workspace, |memory, size, out, error| unsafe {
            sys::bootpkg_open_unindexed(bootfs.into(), &options.0, memory, size, out, error)
        })
    }

    /// The length of the workspace that [`Resolver::open_blobs`] needs.
    pub fn blobs_workspace_words(blobs: &[Blob<'_>], index: &[u8]) -> usize {
        // SAFETY: the span is a live slice.
        unsafe { sys::bootpkg_blobs_workspace_size(blobs.len(), index.into()) / 8 }
    }

    /// Open over blobs in any order, and the text of an index in either form. There is no /boot.
    pub fn open_blobs(
        blobs: &[Blob<'a>],
        index: &'a [u8],
        workspace: &'a mut [u64],
        options: &Options,
    ) -> Result<Self, Error> {
        let (first, count) = (blobs.as_ptr().cast(), blobs.len());
        // SAFETY: the array is copied; the bytes and the index are borrowed for 'a.
        Self::open_in(workspace, |memory, size, out, error| unsafe {
            sys::bootpkg_blobs_open(
                first,
                count,
                index.into(),
                &options.0,
                memory,
                size,
                out,
                error,
            )
        })
    }

    /// Make a C call that opens a resolver in a workspace, which stays borrowed for `'a`.
    pub(crate) fn open_in(
        workspace: &'a mut [u64],
        open: impl FnOnce(*mut u64, usize, &mut *const c_void, &mut sys::bootpkg_error) -> u32,
    ) -> Result<Self, Error> {
        let (size, memory) = (size_of_val(workspace), workspace.as_mut_ptr());
        call(ptr::null(), |out, error| open(memory, size, out, error))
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

    /// Find any file by URL, and the package that it is in. Nothing of the file is read.
    pub fn resolve_file(
        &self,
        parent: Option<Package<'a>>,
        url: &str,
    ) -> Result<(Package<'a>, Node<'a>), Error> {
        let parent = parent.as_ref().map(|package| &package.0);
        // SAFETY: the resolver and the parent are alive for 'a.
        call(Default::default(), |(package, file), error| unsafe {
            sys::bootpkg_resolve_file(self.0, parent, url.as_bytes().into(), package, file, error)
        })
        .map(|(package, file)| (Package(package, PhantomData), Node(file, PhantomData)))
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
