use crate::{error::call, sys, Error};
use core::{fmt, iter::from_fn, marker::PhantomData};

/// A file or a directory.
#[derive(Clone, Copy)]
pub struct Node<'a>(pub(crate) sys::bootpkg_node, pub(crate) PhantomData<&'a [u8]>);

/// A child of a directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// One segment of a path.
    pub name: &'a str,
    /// Whether it is a directory.
    pub is_directory: bool,
}

// SAFETY, for each block below: a node points into the image and the workspace, which are borrowed
// for 'a.
impl<'a> Node<'a> {
    /// Find a file below this directory. Nothing is read yet.
    pub fn file(&self, path: &str) -> Result<Self, Error> {
        self.find(path, sys::LOOKUP_FILE)
    }

    /// Find a directory below this one.
    pub fn directory(&self, path: &str) -> Result<Self, Error> {
        self.find(path, sys::LOOKUP_DIRECTORY)
    }

    /// Find whatever is at this path. In a package's root, `meta` is the file with its hash.
    pub fn lookup(&self, path: &str) -> Result<Self, Error> {
        self.find(path, 0)
    }

    fn find(&self, path: &str, flags: u32) -> Result<Self, Error> {
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_lookup(&self.0, path.as_bytes().into(), flags, out, error)
        })
        .map(|raw| Self(raw, PhantomData))
    }

    /// A file's bytes, checked as the policy says.
    pub fn read(&self) -> Result<&'a [u8], Error> {
        call(Default::default(), |out, error| unsafe { sys::bootpkg_read(&self.0, out, error) })
            .map(|span| unsafe { span.bytes() }.unwrap_or_default())
    }

    /// The root that a file is checked against; none under `meta/`, or for a plain BOOTFS file.
    pub fn merkle_root(&self) -> Option<[u8; 32]> {
        let mut root = Default::default();
        unsafe { sys::bootpkg_file_root(&self.0, &mut root) }.then_some(root.bytes)
    }

    /// Whether it is a directory, and not a file.
    pub fn is_directory(&self) -> bool {
        unsafe { sys::bootpkg_stat(&self.0) }.is_directory
    }

    /// A file's size; 0 for a directory.
    pub fn size(&self) -> u64 {
        unsafe { sys::bootpkg_stat(&self.0) }.size
    }

    /// Whether it may be opened with the right to execute.
    pub fn is_executable(&self) -> bool {
        unsafe { sys::bootpkg_stat(&self.0) }.is_executable
    }

    /// A directory's children, in order of name.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'a>> {
        let mut listing = Default::default();
        unsafe { sys::bootpkg_list(&self.0, &mut listing) };
        from_fn(move || unsafe {
            let mut entry = Default::default();
            sys::bootpkg_list_next(&mut listing, &mut entry).then_some(())?;
            Some(Entry { name: entry.name.text()?, is_directory: entry.is_directory })
        })
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Node").field("size", &self.size()).finish()
    }
}
