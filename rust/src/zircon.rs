//! VMOs, and the servers for fuchsia.io, the resolver protocols and the loader service.
//!
//! A program that uses this module needs Zircon's calls. Its functions are inline, so that no other
//! program does. Handles are raw, since the crate has no dependencies, and so passing one is unsafe.

use crate::{error::call, sys, Error, Node, Options, Resolver};
use core::marker::PhantomData;

/// A `zx_handle_t`.
pub type Handle = u32;

/// Map a VMO read-only, for good.
///
/// # Safety
/// Both handles are open. Nobody ever writes to the VMO, moves its pages or unmaps it.
#[inline]
pub unsafe fn map_vmo(vmar: Handle, vmo: Handle) -> Result<&'static [u8], Error> {
    // SAFETY: by the caller's promise.
    call(Default::default(), |out, error| unsafe { sys::bootpkg_vmo_map(vmar, vmo, out, error) })
        .map(|span| unsafe { span.bytes() }.unwrap_or_default())
}

impl Options {
    /// Name the VMO that the BOOTFS was mapped from, so that the server can hand out its children.
    ///
    /// # Safety
    /// The handle stays open while a resolver with these options is in use.
    pub unsafe fn bootfs_vmo(self, bootfs_vmo: Handle) -> Self {
        Self(sys::bootpkg_options { bootfs_vmo, ..self.0 })
    }
}

/// A blob in a VMO of its own, whose stream size is the blob's exact size.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct VmoBlob(sys::bootpkg_vmo_blob);

impl VmoBlob {
    /// The blob with this Merkle root.
    pub fn new(root: [u8; 32], vmo: Handle) -> Self {
        Self(sys::bootpkg_vmo_blob { root: sys::bootpkg_hash { bytes: root }, vmo })
    }
}

/// A file whose pages userboot moved out of the bootfs VMO, to the start of another.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct MovedFile(sys::bootpkg_moved_file);

impl MovedFile {
    /// The file that was at this offset in the BOOTFS.
    pub fn new(offset: u64, vmo: Handle) -> Self {
        Self(sys::bootpkg_moved_file { offset, vmo })
    }
}

impl Node<'_> {
    /// Check a file, and get a read-only VMO of it. The caller owns the handle.
    ///
    /// To be `executable`, it must come from a VMO that has that right.
    #[inline]
    pub fn vmo(&self, executable: bool) -> Result<Handle, Error> {
        // SAFETY: the node is valid, and its resolver's handles were promised to stay open.
        call(0, |out, error| unsafe { sys::bootpkg_vmo_get(&self.0, executable, out, error) })
    }
}

impl<'a> Resolver<'a> {
    /// The length of the workspace that [`Resolver::open_vmo`] needs.
    #[inline]
    pub fn vmo_workspace_words(bootfs: &[u8], moved: &[MovedFile]) -> usize {
        // SAFETY: the span is a live slice.
        unsafe { sys::bootpkg_vmo_workspace_size(bootfs.into(), moved.len()) / 8 }
    }

    /// Open a mapping of [`Options::bootfs_vmo`], from which files may have been moved.
    ///
    /// Unlike [`Resolver::open`], it lets all who ask for a file share one VMO.
    ///
    /// # Safety
    /// The handles stay open for `'a`, and each moved VMO is treated as [`map_vmo`] demands.
    #[inline]
    pub unsafe fn open_vmo(
        vmar: Handle,
        bootfs: &'a [u8],
        moved: &[MovedFile],
        workspace: &'a mut [u64],
        options: &Options,
    ) -> Result<Self, Error> {
        let (bootfs, first, count) = (bootfs.into(), moved.as_ptr().cast(), moved.len());
        // SAFETY: by the caller's promise, and the borrows.
        Self::open_in(workspace, |memory, size, out, error| unsafe {
            sys::bootpkg_vmo_open(vmar, bootfs, first, count, &options.0, memory, size, out, error)
        })
    }

    /// Give up the mappings and handles that a resolver over VMOs has made or been supplied with.
    ///
    /// # Safety
    /// No copy of the resolver, and no result but a handle, is used again.
    #[inline]
    pub unsafe fn close_vmos(self) {
        // SAFETY: by the caller's promise.
        unsafe { sys::bootpkg_vmos_close(self.0) }
    }

    /// The length of the workspace that [`Resolver::open_vmos`] needs.
    #[inline]
    pub fn vmos_workspace_words(blobs: &[VmoBlob], index: &[u8]) -> usize {
        // SAFETY: the span is a live slice.
        unsafe { sys::bootpkg_vmos_workspace_size(blobs.len(), index.into()) / 8 }
    }

    /// Open a resolver over separate blobs. Each is mapped at its first use.
    ///
    /// # Safety
    /// The handles stay open for `'a`, and each VMO is treated as [`map_vmo`] demands.
    #[inline]
    pub unsafe fn open_vmos(
        vmar: Handle,
        blobs: &[VmoBlob],
        index: &'a [u8],
        workspace: &'a mut [u64],
        options: &Options,
    ) -> Result<Self, Error> {
        let (first, count, index) = (blobs.as_ptr().cast(), blobs.len(), index.into());
        // SAFETY: by the caller's promise, and the borrows.
        Self::open_in(workspace, |memory, size, out, error| unsafe {
            sys::bootpkg_vmos_open(vmar, first, count, index, &options.0, memory, size, out, error)
        })
    }
}

/// The state behind one channel.
#[derive(Clone)]
pub struct Connection<'a>(sys::bootpkg_connection, PhantomData<&'a [u8]>);

impl<'a> Connection<'a> {
    fn made_by(connect: impl FnOnce(&mut sys::bootpkg_connection)) -> Self {
        let mut raw = Default::default();
        connect(&mut raw);
        Self(raw, PhantomData)
    }

    /// Serve a directory over `fuchsia.io`.
    #[inline]
    pub fn directory(directory: Node<'a>) -> Self {
        // SAFETY: the node is valid for 'a.
        Self::made_by(|raw| unsafe { sys::bootpkg_connect_directory(raw, &directory.0) })
    }

    /// Serve `fuchsia.component.resolution.Resolver`.
    #[inline]
    pub fn component_resolver(resolver: Resolver<'a>) -> Self {
        // SAFETY: the resolver is alive for 'a.
        Self::made_by(|raw| unsafe { sys::bootpkg_connect_component_resolver(raw, resolver.0) })
    }

    /// Serve `fuchsia.pkg.PackageResolver`.
    #[inline]
    pub fn package_resolver(resolver: Resolver<'a>) -> Self {
        // SAFETY: the resolver is alive for 'a.
        Self::made_by(|raw| unsafe { sys::bootpkg_connect_package_resolver(raw, resolver.0) })
    }

    /// Serve `fuchsia.ldsvc.Loader`, from the directory `lib` below `root` and from nowhere else.
    #[inline]
    pub fn loader(root: Node<'a>) -> Self {
        // SAFETY: the node is valid for 'a.
        Self::made_by(|raw| unsafe { sys::bootpkg_connect_loader(raw, &root.0) })
    }

    /// Answer one message.
    ///
    /// # Safety
    /// The caller owns the handles, and gives them up, unless the reply's error is a
    /// [needed blob](Error::needed_blob). Then nothing has happened, and the call is made again.
    #[inline]
    pub unsafe fn serve(&mut self, message: &[u8], handles: &[Handle]) -> Reply<'a> {
        // SAFETY: by the caller's promise.
        unsafe { self.serve_by(sys::bootpkg_serve, message, handles) }
    }

    /// As [`Connection::serve`], but files and directories also answer the `fuchsia.io` of 2021.
    ///
    /// # Safety
    /// The same.
    #[inline]
    pub unsafe fn serve_with_io_2021(&mut self, message: &[u8], handles: &[Handle]) -> Reply<'a> {
        // SAFETY: by the caller's promise.
        unsafe { self.serve_by(sys::bootpkg_serve_with_io_2021, message, handles) }
    }

    #[inline]
    unsafe fn serve_by(&mut self, serve: Serve, message: &[u8], handles: &[Handle]) -> Reply<'a> {
        let mut reply = Reply(Default::default(), PhantomData);
        // SAFETY: by the caller's promise.
        unsafe {
            serve(&mut self.0, message.into(), handles.as_ptr(), handles.len(), &mut reply.0)
        };
        reply
    }
}

type Serve = unsafe extern "C" fn(
    &mut sys::bootpkg_connection,
    sys::bootpkg_span,
    *const Handle,
    usize,
    &mut sys::bootpkg_reply,
);

/// What to do after a request, in the order of the methods. The caller owns every handle in it.
#[must_use]
pub struct Reply<'a>(sys::bootpkg_reply, PhantomData<&'a [u8]>);

impl<'a> Reply<'a> {
    /// Bytes and handles to write to the channel that the request came from.
    pub fn message(&self) -> Option<(&[u8], &[Handle])> {
        let (size, count) = (self.0.size as usize, self.0.handle_count as usize);
        (size > 0).then(|| (&self.0.bytes[..size], &self.0.handles[..count]))
    }

    /// Whether to close that channel.
    pub fn closes(&self) -> bool {
        self.0.close
    }

    /// A new channel; a message for it, unless empty; and what to serve on it, or none to close it.
    pub fn new_channel(&self) -> Option<(Handle, &[u8], Option<Connection<'a>>)> {
        let greeting = &self.0.greeting[..self.0.greeting_size as usize];
        let connection =
            self.0.keep_new_channel.then_some(Connection(self.0.new_connection, PhantomData));
        (self.0.new_channel != 0).then_some((self.0.new_channel, greeting, connection))
    }

    /// Why the request was refused, for a log.
    pub fn error(&self) -> Option<Error> {
        (self.0.status != 0).then_some(Error { status: self.0.status, detail: self.0.error })
    }
}
