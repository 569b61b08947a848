//! Blobs that are supplied as they are needed. As in `zircon`, these functions are inline.

use crate::{error::call, sys, zircon::Handle, Error, Options, Resolver};

impl<'a> Resolver<'a> {
    /// The length of the workspace that [`Resolver::open_on_demand`] needs.
    #[inline]
    pub fn on_demand_workspace_words(most_blobs: usize, index: &[u8]) -> usize {
        // SAFETY: the span is a live slice.
        unsafe { sys::bootpkg_vmos_workspace_size(most_blobs, index.into()) / 8 }
    }

    /// Open from an index alone. Room for blobs that are never supplied is never touched.
    ///
    /// A call that lacks a blob fails at once, and [`Error::needed_blob`] names it. Give it to
    /// [`Resolver::supply`], and make the call again. The policy cannot be `All`.
    ///
    /// A blob of over `most_hashed` bytes stays needed until a [`Verifier`](crate::Verifier) has
    /// checked it, so that no other call spends long on hashing.
    ///
    /// # Safety
    /// The handle stays open for `'a`.
    #[inline]
    pub unsafe fn open_on_demand(
        vmar: Handle,
        most_blobs: usize,
        most_hashed: u64,
        index: &'a [u8],
        workspace: &'a mut [u64],
        options: &Options,
    ) -> Result<Self, Error> {
        let (index, options) = (index.into(), &options.0);
        // SAFETY: by the caller's promise, and the borrows.
        Self::open_in(workspace, |memory, size, out, error| unsafe {
            sys::bootpkg_on_demand_open(
                vmar,
                most_blobs,
                most_hashed,
                index,
                options,
                memory,
                size,
                out,
                error,
            )
        })
    }

    /// Give a blob's VMO, or say that there is none. The first answer for a root stands.
    ///
    /// With no `size`, the VMO's stream size is the blob's.
    ///
    /// # Safety
    /// The caller gives the handle up, and the VMO is treated as [`map_vmo`] demands.
    ///
    /// [`map_vmo`]: crate::zircon::map_vmo
    #[inline]
    pub unsafe fn supply(
        &self,
        root: [u8; 32],
        vmo: Option<Handle>,
        size: Option<u64>,
    ) -> Result<(), Error> {
        let root = sys::bootpkg_hash { bytes: root };
        let (vmo, size) = (vmo.unwrap_or_default(), size.unwrap_or(u64::MAX));
        // SAFETY: by the caller's promise.
        call((), |_, error| unsafe { sys::bootpkg_supply_blob(self.0, &root, vmo, size, error) })
    }
}

impl Error {
    /// The root of the blob to supply before trying again, if that is why the call failed.
    #[inline]
    pub fn needed_blob(&self) -> Option<[u8; 32]> {
        let mut root = Default::default();
        // SAFETY: the message has its terminator.
        unsafe { sys::bootpkg_needed_blob(self.status, &self.detail, &mut root) }
            .then_some(root.bytes)
    }
}
