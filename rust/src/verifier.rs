use crate::{error::call, sys, Error, Node, Resolver};
use core::{ffi::c_void, marker::PhantomData, mem::size_of_val, ptr};

/// Checks blobs ahead of their use, in bounded steps that any thread can take.
///
/// Each result goes to the resolver at once: a blob that is done is not hashed again, and one that
/// failed is refused under every policy. The resolver may be used meanwhile. To stop early, drop it.
#[derive(Debug)]
pub struct Verifier<'a>(*mut c_void, PhantomData<&'a [u8]>);

// SAFETY: steps share out their work atomically, and finishing takes the verifier whole.
unsafe impl Send for Verifier<'_> {}
// SAFETY: as above.
unsafe impl Sync for Verifier<'_> {}

// SAFETY, for each block below: the resolver and the workspace are borrowed for 'a.
impl<'a> Verifier<'a> {
    /// The length of the workspace that [`Verifier::open`] needs.
    pub fn workspace_words(resolver: Resolver<'a>, scope: Option<Node<'a>>) -> usize {
        let scope = scope.as_ref().map(|node| &node.0);
        unsafe { sys::bootpkg_verifier_workspace_size(resolver.0, scope) / 8 }
    }

    /// Plan to check a file, all files below a directory, or with no `scope`, every blob.
    ///
    /// A package's root covers its meta.far, but not its subpackages. Nothing is hashed yet.
    pub fn open(
        resolver: Resolver<'a>,
        scope: Option<Node<'a>>,
        workspace: &'a mut [u64],
    ) -> Result<Self, Error> {
        let (size, memory) = (size_of_val(workspace), workspace.as_mut_ptr());
        let scope = scope.as_ref().map(|node| &node.0);
        call(ptr::null_mut(), |out, error| unsafe {
            sys::bootpkg_verifier_open(resolver.0, scope, memory, size, out, error)
        })
        .map(|raw| Self(raw, PhantomData))
    }

    /// Hash about `budget` bytes, and at most 128 KiB more. A budget of 1 MiB keeps the lanes full.
    ///
    /// Returns about how many bytes no thread has yet taken on: 0 only when there are none.
    pub fn step(&self, budget: u64) -> u64 {
        unsafe { sys::bootpkg_verifier_step(self.0, budget) }
    }

    /// Hash whatever is left, and report the first blob in scope that is missing or damaged.
    pub fn finish(self) -> Result<(), Error> {
        call((), |_, error| unsafe { sys::bootpkg_verifier_finish(self.0, error) })
    }
}
