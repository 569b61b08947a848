//! The namespace, and helpers for clients of fuchsia.io.

pub mod node {
    #[derive(Debug)]
    pub enum OpenError {
        Namespace(crate::stand_in::zx::Status),
    }

    impl std::fmt::Display for OpenError {
        fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(formatter, "{self:?}")
        }
    }
}

pub mod directory {
    use super::node::OpenError;
    use crate::stand_in::{fidl, fidl_fuchsia_io as fio, wire, zx};
    use std::cell::RefCell;

    thread_local!(static BOOT: RefCell<Option<fio::DirectoryProxy>> = RefCell::default());

    /// Only the stand-in has this.
    pub fn bind_boot(directory: fio::DirectoryProxy) {
        BOOT.with(|boot| boot.replace(Some(directory)));
    }

    pub fn open_in_namespace(
        path: &str,
        flags: fio::Flags,
    ) -> Result<fio::DirectoryProxy, OpenError> {
        BOOT.with(|boot| match &*boot.borrow() {
            Some(boot) if path == "/boot" => open_directory_async(boot, ".", flags),
            _ => Err(OpenError::Namespace(zx::Status::NOT_FOUND)),
        })
    }

    pub fn open_directory_async(
        parent: &fio::DirectoryProxy,
        path: &str,
        flags: fio::Flags,
    ) -> Result<fio::DirectoryProxy, OpenError> {
        Ok(fio::DirectoryProxy(parent.open(path, flags.union(fio::Flags::PROTOCOL_DIRECTORY))))
    }

    pub fn open_file_async(
        parent: &fio::DirectoryProxy,
        path: &str,
        flags: fio::Flags,
    ) -> Result<fio::FileProxy, OpenError> {
        Ok(fio::FileProxy(parent.open(path, flags.union(fio::Flags::PROTOCOL_FILE))))
    }

    pub struct DirEntry {
        pub name: String,
    }

    pub async fn readdir(directory: &fio::DirectoryProxy) -> Result<Vec<DirEntry>, fidl::Error> {
        let mut entries = Vec::new();
        loop {
            let request = wire::message(1, wire::READ_DIRENTS, &[8192], &[]);
            let reply = wire::call(&directory.0, request, &mut []).await.map_err(fidl::Error)?;
            let mut records = wire::vector(&reply.bytes, 1, 3);
            if records.is_empty() {
                entries.retain(|entry: &DirEntry| entry.name != ".");
                return Ok(entries);
            }
            while !records.is_empty() {
                let (name, rest) = records[10..].split_at(records[8].into());
                entries.push(DirEntry { name: String::from_utf8(name.into()).unwrap() });
                records = rest;
            }
        }
    }

    pub async fn dir_contains(
        directory: &fio::DirectoryProxy,
        name: &str,
    ) -> Result<bool, fidl::Error> {
        Ok(readdir(directory).await?.iter().any(|entry| entry.name == name))
    }

    #[derive(Debug)]
    pub struct ReadError(pub zx::Status);

    impl ReadError {
        pub fn is_not_found_error(&self) -> bool {
            self.0 == zx::Status::NOT_FOUND
        }
    }

    pub async fn read_file(parent: &fio::DirectoryProxy, path: &str) -> Result<Vec<u8>, ReadError> {
        let file = open_file_async(parent, path, fio::PERM_READABLE).unwrap();
        let mut bytes = Vec::new();
        loop {
            let request = wire::message(1, wire::READ, &[8192], &[]);
            let reply = wire::call(&file.0, request, &mut []).await.map_err(ReadError)?;
            match wire::vector(&reply.bytes, 2, 4) {
                [] => return Ok(bytes),
                more => bytes.extend(more),
            }
        }
    }
}
